# Finds a library that ships no CMake package on every system, as the target nuniq::NAME.
# The installed package uses this too.
function(nuniq_find_library name header)
  if(TARGET nuniq::${name})
    return()
  endif()
  find_path(NUNIQ_${name}_INCLUDE ${header})
  find_library(NUNIQ_${name}_LIBRARY ${name})
  if(NUNIQ_${name}_INCLUDE AND NUNIQ_${name}_LIBRARY)
    add_library(nuniq::${name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(nuniq::${name} PROPERTIES IMPORTED_LOCATION ${NUNIQ_${name}_LIBRARY}
                          INTERFACE_INCLUDE_DIRECTORIES ${NUNIQ_${name}_INCLUDE})
  elseif("REQUIRED" IN_LIST ARGN)
    message(FATAL_ERROR "nuniq needs the library ${name}, with ${header}; tools/setup installs it")
  endif()
endfunction()
