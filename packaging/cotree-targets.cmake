# The targets that a host links to, whether it finds cotree installed or builds it. Arguments
# after the named ones go to add_library.
function(_cotree_add_libraries shared static headers)
  add_library(cotree::cotree SHARED IMPORTED ${ARGN})
  add_library(cotree::static STATIC IMPORTED ${ARGN})
  set_target_properties(cotree::cotree PROPERTIES
    IMPORTED_LOCATION "${shared}"
    INTERFACE_INCLUDE_DIRECTORIES "${headers}")
  set_target_properties(cotree::static PROPERTIES
    IMPORTED_LOCATION "${static}"
    INTERFACE_INCLUDE_DIRECTORIES "${headers}"
    INTERFACE_LINK_LIBRARIES "pthread;${CMAKE_DL_LIBS};m")
endfunction()

# Compiled modules do not pass between compilers, so the host's compiler builds this one.
function(_cotree_add_fortran source)
  if(TARGET cotree::fortran OR NOT CMAKE_Fortran_COMPILER_LOADED)
    return()
  endif()
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/cotree_modules")
  add_library(cotree_fortran STATIC EXCLUDE_FROM_ALL "${source}")
  add_library(cotree::fortran ALIAS cotree_fortran)
  set_target_properties(cotree_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${modules}"
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(cotree_fortran INTERFACE "${modules}")
  target_link_libraries(cotree_fortran PUBLIC cotree::cotree)
  # Dropping the unused procedures lets a program link to the gauge-only build.
  if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU AND NOT APPLE)
    target_compile_options(cotree_fortran PRIVATE -ffunction-sections)
    target_link_options(cotree_fortran INTERFACE LINKER:--gc-sections)
  endif()
endfunction()
