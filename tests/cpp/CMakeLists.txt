cmake_minimum_required(VERSION 3.14)
project(wrapper CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(afx REQUIRED)

add_executable(wrapper wrapper.cpp)
target_link_libraries(wrapper PRIVATE afx::afx)
