nuniq_require_package(benchmark)

add_executable(nuniq_bench speed/ingest.cpp speed/kernels.cpp)
nuniq_defaults(nuniq_bench)
target_include_directories(nuniq_bench SYSTEM PRIVATE ${NUNIQ_XXHASH_INCLUDE})
target_link_libraries(nuniq_bench PRIVATE nuniq::nuniq nuniq::snappy benchmark::benchmark)

add_executable(nuniq_workloads workloads/workloads.cpp)
nuniq_defaults(nuniq_workloads)

find_package(TBB REQUIRED)
add_executable(nuniq_study accuracy/study.cpp)
nuniq_defaults(nuniq_study)
target_link_libraries(nuniq_study PRIVATE nuniq::nuniq TBB::tbb)

add_executable(nuniq_read speed/read.cpp)
nuniq_defaults(nuniq_read)
target_link_libraries(nuniq_read PRIVATE TBB::tbb)

add_executable(nuniq_decompress speed/decompress.cpp)
nuniq_defaults(nuniq_decompress)
target_link_libraries(nuniq_decompress PRIVATE nuniq_records TBB::tbb nuniq::cctz)
