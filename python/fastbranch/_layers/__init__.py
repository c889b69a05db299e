"""For programs that hold no PySCIPOpt model: modelling layers, and SCIP without Python."""
