# A project of its own, for an eipa that was installed with -DEIPA_BUILD_MPI=ON.
cmake_minimum_required(VERSION 3.22)
project(chain_on_ranks LANGUAGES CXX)
find_package(eipa 0.2 REQUIRED)
add_executable(chain_on_ranks chain_on_ranks.cpp)
target_link_libraries(chain_on_ranks PRIVATE eipa::mpi eipa::model)
