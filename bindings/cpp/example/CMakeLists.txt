# cmake -S . -B build -DCMAKE_PREFIX_PATH=where/afx/is && cmake --build build
cmake_minimum_required(VERSION 3.14)
project(extract CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(afx 0.1 REQUIRED)

add_executable(extract extract.cpp)
target_link_libraries(extract PRIVATE afx::afx)

add_executable(extract_static extract.cpp)
target_link_libraries(extract_static PRIVATE afx::afx_static)
