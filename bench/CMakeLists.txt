find_package(nlohmann_json 3.11 REQUIRED)

# Not installed. It reaches the library's hidden symbols, as the tests do.
add_executable(qr_kernel qr_kernel.cpp)
target_link_libraries(qr_kernel PRIVATE eipa_core_objects eipa::sif)
set_target_properties(qr_kernel PROPERTIES OUTPUT_NAME qr-kernel)

# Nor are these, which time the evaluation of a model, and a whole solve of one.
add_executable(model_times model_times.cpp)
target_link_libraries(model_times PRIVATE eipa_apps_support eipa_matpower_objects eipa::model nlohmann_json::nlohmann_json)
add_executable(jittered_solve jittered_solve.cpp)
target_link_libraries(jittered_solve PRIVATE eipa_apps_support nlohmann_json::nlohmann_json)
target_compile_options(jittered_solve PRIVATE $<$<CONFIG:Release>:-O0>) # It compiles sooner, and has no loop that matters.
set_target_properties(jittered_solve PROPERTIES OUTPUT_NAME jittered-solve)
add_executable(asl_times asl_times.cpp)
target_include_directories(asl_times SYSTEM PRIVATE "${EIPA_ASL_INCLUDE_DIR}")
target_link_libraries(asl_times PRIVATE "${EIPA_ASL_LIBRARY}" m ${CMAKE_DL_LIBS} nlohmann_json::nlohmann_json)
add_executable(model_script scripts/with_cpp.cpp)
target_link_libraries(model_script PRIVATE eipa::model)
set_target_properties(model_script PROPERTIES OUTPUT_NAME model-script)
set_target_properties(model_times PROPERTIES OUTPUT_NAME model-times)
set_target_properties(asl_times PROPERTIES OUTPUT_NAME asl-times)
