# Not installed. It reaches the library's hidden symbols, as the tests do.
add_executable(qr_kernel qr_kernel.cpp)
target_link_libraries(qr_kernel PRIVATE eipa_core_objects eipa::sif)
set_target_properties(qr_kernel PROPERTIES OUTPUT_NAME qr-kernel)
