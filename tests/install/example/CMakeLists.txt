cmake_minimum_required(VERSION 3.22)
project(example CXX)

if(NUNIQ_SOURCE)
  add_subdirectory(${NUNIQ_SOURCE} nuniq EXCLUDE_FROM_ALL)
else()
  find_package(nuniq REQUIRED)
endif()

add_executable(sketches sketches.cpp)
target_link_libraries(sketches PRIVATE nuniq::core)

add_executable(files files.cpp)
target_link_libraries(files PRIVATE nuniq::nuniq)
