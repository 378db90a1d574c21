cmake_minimum_required(VERSION 3.16)
project(user C)

find_package(vrsolve 0.1 REQUIRED)
add_executable(user main.c)
target_link_libraries(user vrsolve::vrsolve)
