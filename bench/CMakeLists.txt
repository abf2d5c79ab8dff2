find_package(benchmark REQUIRED)

add_executable(nuniq_bench speed/ingest.cpp speed/kernels.cpp)
nuniq_defaults(nuniq_bench)
target_include_directories(nuniq_bench SYSTEM PRIVATE ${NUNIQ_XXHASH_INCLUDE})
target_link_libraries(nuniq_bench PRIVATE nuniq::nuniq benchmark::benchmark)

add_executable(nuniq_workloads workloads/workloads.cpp)
nuniq_defaults(nuniq_workloads)
