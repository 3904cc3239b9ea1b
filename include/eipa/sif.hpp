#pragma once

#include "eipa/read.hpp"

/// <eipa/read.hpp>, by the names of CUTEst's Standard Input Format.
namespace eipa::sif {

using eipa::read;
using eipa::ReadError;
using eipa::ReadOptions;
using Model = FileProblem;

}  // namespace eipa::sif
