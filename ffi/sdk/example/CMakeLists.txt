cmake_minimum_required(VERSION 3.16)
project(MoteExample C)

# In a project of your own, put the SDK's folder in CMAKE_PREFIX_PATH and leave PATHS out.
find_package(Mote @VERSION@ REQUIRED PATHS "${CMAKE_CURRENT_SOURCE_DIR}/.." NO_CMAKE_FIND_ROOT_PATH)

add_executable(example example.c)
target_link_libraries(example PRIVATE Mote::Mote)

# Windows looks for a library beside the program.
if(WIN32)
  add_custom_command(TARGET example POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:Mote::Mote> $<TARGET_FILE_DIR:example>)
endif()
