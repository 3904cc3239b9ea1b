#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "eipa/problem.hpp"

/// The module eipa._core. The Python package converts and checks what users give, so this takes flat arrays only, and
/// checks no more than keeps memory safe.
namespace eipa::python {

namespace nb = nanobind;

using Doubles = std::vector<double>;
template <class Number>
using Given = nb::ndarray<const Number, nb::c_contig, nb::device::cpu>;
using GivenDoubles = Given<double>;
using GivenIndices = Given<Index>;

template <class Number>
std::span<const Number> span_of(const Given<Number>& array) {
  return {array.data(), array.size()};
}

inline void require_size(std::size_t size, std::size_t expected) {
  if (size != expected) throw std::invalid_argument("an array has the wrong size");
}

/// Puts `given` over the first entries of `all`.
inline Doubles overlaid(Doubles all, In given) {
  std::copy_n(given.begin(), std::min(given.size(), all.size()), all.begin());
  return all;
}

/// A NumPy array that owns these numbers.
template <class Number>
nb::object to_array(std::vector<Number> numbers) {
  auto owned = std::make_unique<std::vector<Number>>(std::move(numbers));
  owned->reserve(1);  // NumPy wants an address even for nothing.
  const nb::capsule owner(owned.get(), [](void* kept) noexcept { delete static_cast<std::vector<Number>*>(kept); });
  std::vector<Number>& kept = *owned.release();
  return nb::ndarray<nb::numpy, Number, nb::ndim<1>>(kept.data(), {kept.size()}, owner).cast();
}

/// A copy, so the user may keep it or write to it.
inline nb::object to_array(In numbers) { return to_array(Doubles(numbers.begin(), numbers.end())); }

inline Doubles to_vector(nb::handle array) {
  const auto given = nb::cast<GivenDoubles>(array);
  return {given.data(), given.data() + given.size()};
}

inline std::vector<Bounds> to_bounds(nb::handle lower, nb::handle upper) {
  const Doubles lowers = to_vector(lower);
  const Doubles uppers = to_vector(upper);
  require_size(uppers.size(), lowers.size());
  std::vector<Bounds> bounds(lowers.size());
  for (std::size_t k = 0; k < bounds.size(); ++k) bounds[k] = {lowers[k], uppers[k]};
  return bounds;
}

/// A message may quote a file's name, which need not be UTF-8.
inline nb::object to_text(std::string_view text) {
  PyObject* const decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal(decoded);
}

}  // namespace eipa::python
