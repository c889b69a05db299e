cmake_minimum_required(VERSION 3.20)
project(fastbranch LANGUAGES CXX)

option(FASTBRANCH_WERROR "Treat warnings as errors" OFF)
set(FASTBRANCH_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")
set(FASTBRANCH_SCIP_INCLUDE "" CACHE STRING
    "Folders with SCIP 10's headers; if given, our declarations are checked against them")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS cpp/*/*.cpp)
list(FILTER sources EXCLUDE REGEX "header_check\\.cpp$")

pybind11_add_module(_core NO_EXTRAS ${sources})
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
# No fused multiply-add: a rule should score the same on every processor.
target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow -ffp-contract=off)

if(FASTBRANCH_WERROR)
  target_compile_options(_core PRIVATE -Werror)
endif()

if(FASTBRANCH_SANITIZE)
  target_compile_options(_core PRIVATE -g -O1 -fno-omit-frame-pointer
                         -fsanitize=${FASTBRANCH_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(_core PRIVATE -fsanitize=${FASTBRANCH_SANITIZE})
endif()

if(FASTBRANCH_SCIP_INCLUDE)
  add_library(header_check OBJECT cpp/scip/header_check.cpp)
  target_include_directories(header_check SYSTEM PRIVATE ${FASTBRANCH_SCIP_INCLUDE})
  add_dependencies(_core header_check)
endif()

install(TARGETS _core DESTINATION fastbranch)
