cmake_minimum_required(VERSION 3.20)
project(fastbranch LANGUAGES CXX)

# pip builds the extension; CMake by itself builds the C library.
if(SKBUILD OR pybind11_DIR)
  set(for_python ON)
  set(for_c OFF)
else()
  set(for_python OFF)
  set(for_c ON)
endif()
option(FASTBRANCH_EXTENSION "Build the Python extension" ${for_python})
option(FASTBRANCH_LIBRARY "Build the C library; needs nlohmann_json" ${for_c})
option(FASTBRANCH_WERROR "Treat warnings as errors" OFF)
set(FASTBRANCH_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")
set(FASTBRANCH_SCIP_INCLUDE "" CACHE STRING
    "Folders with SCIP 10's headers; if given, our declarations are checked against them")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# No fused multiply-add: a rule should score the same on every processor.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off)
if(FASTBRANCH_WERROR)
  add_compile_options(-Werror)
endif()
if(FASTBRANCH_SANITIZE)
  add_compile_options(-g -O1 -fno-omit-frame-pointer
                      -fsanitize=${FASTBRANCH_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${FASTBRANCH_SANITIZE})
endif()

find_package(Threads REQUIRED)

file(GLOB extension_sources CONFIGURE_DEPENDS cpp/batch/*.cpp cpp/bindings/*.cpp)
file(GLOB library_sources CONFIGURE_DEPENDS cpp/library/*.cpp)
file(GLOB plugin_sources CONFIGURE_DEPENDS cpp/*/*.cpp)
list(FILTER plugin_sources EXCLUDE REGEX "header_check\\.cpp$")
list(REMOVE_ITEM plugin_sources ${extension_sources} ${library_sources})

add_library(plugin OBJECT ${plugin_sources})
target_include_directories(plugin PUBLIC cpp)
target_link_libraries(plugin PUBLIC Threads::Threads ${CMAKE_DL_LIBS})

if(FASTBRANCH_SCIP_INCLUDE)
  add_library(header_check OBJECT cpp/scip/header_check.cpp)
  target_include_directories(header_check SYSTEM PRIVATE ${FASTBRANCH_SCIP_INCLUDE})
endif()

if(FASTBRANCH_EXTENSION)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS ${extension_sources})
  target_link_libraries(_core PRIVATE plugin)
  install(TARGETS _core DESTINATION fastbranch COMPONENT extension)
endif()

if(FASTBRANCH_LIBRARY)
  find_package(nlohmann_json 3.11 REQUIRED)
  add_library(fastbranch SHARED ${library_sources})
  target_link_libraries(fastbranch PRIVATE plugin nlohmann_json::nlohmann_json)
  # Never unloaded, since a SCIP object may still hold its callbacks.
  target_link_options(fastbranch PRIVATE LINKER:-z,nodelete
                      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cpp/library/exports.map)
  set_target_properties(fastbranch PROPERTIES SOVERSION 0)
  install(TARGETS fastbranch DESTINATION lib COMPONENT library)
  install(FILES cpp/library/fastbranch.h DESTINATION include COMPONENT library)
endif()
