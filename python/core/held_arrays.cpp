#include "held_arrays.hpp"

#include <bit>
#include <cstdint>

namespace eipa::python {

void HeldArrays::add(nb::handle array) {
  constexpr std::size_t least_dead = 256;
  nb::weakref reference(array);
  if (arrays_.size() > 2 * count_alive_ + least_dead) forget_dead();
  arrays_.push_back(std::move(reference));
}

void HeldArrays::forget_dead() {
  std::erase_if(arrays_, [](const nb::weakref& reference) { return reference().is_none(); });
  count_alive_ = arrays_.size();
}

void HeldArrays::visit(const std::function<void(In entries)>& read) {
  forget_dead();
  Doubles entries;
  for (const nb::weakref& reference : arrays_) {
    Py_buffer buffer;
    if (PyObject_GetBuffer(reference().ptr(), &buffer, PyBUF_STRIDED_RO) != 0) throw nb::python_error();
    const std::unique_ptr<Py_buffer, void (*)(Py_buffer*)> release(&buffer, PyBuffer_Release);
    if (buffer.itemsize != sizeof(double) || buffer.len == 0) continue;
    const std::size_t size = buffer.len / sizeof(double);
    if (PyBuffer_IsContiguous(&buffer, 'A') != 0 && std::bit_cast<std::uintptr_t>(buffer.buf) % alignof(double) == 0) {
      read({static_cast<const double*>(buffer.buf), size});
    } else {
      entries.resize(size);
      if (PyBuffer_ToContiguous(entries.data(), &buffer, buffer.len, 'A') != 0) throw nb::python_error();
      read(entries);
    }
  }
}

}  // namespace eipa::python
