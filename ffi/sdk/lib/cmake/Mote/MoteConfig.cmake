# Defines the target Mote::Mote, for find_package(Mote).
if(TARGET Mote::Mote)
  return()
endif()
get_filename_component(_mote_root "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
add_library(Mote::Mote SHARED IMPORTED)
set_target_properties(Mote::Mote PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${_mote_root}/include")
if(WIN32)
  set_target_properties(Mote::Mote PROPERTIES
    IMPORTED_LOCATION "${_mote_root}/bin/mote_ffi.dll"
    IMPORTED_IMPLIB "${_mote_root}/lib/mote_ffi.lib")
else()
  set_target_properties(Mote::Mote PROPERTIES
    IMPORTED_LOCATION "${_mote_root}/lib/libmote_ffi${CMAKE_SHARED_LIBRARY_SUFFIX}")
endif()
unset(_mote_root)
