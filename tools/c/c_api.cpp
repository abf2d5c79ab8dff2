#include <nuniq/nuniq.h>

#include <cstdlib>
#include <cstring>

#include <nuniq/arrow.hpp>
#include <nuniq/sliding_hll.hpp>
#include <nuniq/version.hpp>

#include "core/base/text.hpp"
#include "tools/c/options.hpp"
#include "tools/options/input_options.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): it is a name of C.
struct nuniq_sketch {
  nuniq::AnySketch sketch;
  nuniq::Estimator estimator = nuniq::Estimator::standard;
};

namespace {

using namespace nuniq;

thread_local std::string last_error;
thread_local int last_error_code = 0;
thread_local std::string last_warnings;

int fail(ErrorCode code, const std::exception& error) noexcept {
  try {
    const auto* own = dynamic_cast<const Error*>(&error);
    last_error = own != nullptr ? own->diagnostic().text(c::as_option) : error.what();
  } catch (const std::exception&) {
    last_error = "no memory";  // It is short enough to need none.
  }
  return last_error_code = static_cast<int>(code);
}

const std::runtime_error kNoMemory("there is not enough memory");

template <class Work>
int guarded(const Work& work) noexcept {
  try {
    work();
    return 0;
  } catch (const Error& error) {
    return fail(error.error_code(), error);
  } catch (const std::bad_alloc&) {
    return fail(ErrorCode::limit, kNoMemory);
  } catch (const std::exception& error) {
    return fail(ErrorCode::other, error);
  }
}

template <class T>
T* given(T* pointer, const char* name) {
  if (pointer == nullptr) throw UsageError(concat("`", name, "` is NULL"));
  return pointer;
}

template <class T>
std::span<const T> span_of(const T* data, size_t size, const char* name) {
  return {size == 0 ? data : given(data, name), size};
}

std::string_view text_of(const char* data, size_t size) {
  return {size == 0 ? "" : given(data, "data"), size};
}

SlidingHll& sliding(nuniq_sketch* sketch) {
  given(sketch, "sketch")->sketch.as<SlidingHll>();
  return static_cast<SlidingHll&>(*sketch->sketch);
}

void warn(const Diagnostic& diagnostic) {
  if (diagnostic.severity() == Severity::warning)
    last_warnings += diagnostic.text(c::as_option) + "\n";
}

void merge_and_warn(AnySketch& sketch, const AnySketch& other) {
  const std::string mixed = mixed_keys_warning(sketch->key_traits(), other->key_traits());
  sketch.merge(other);
  if (!mixed.empty()) warn({DiagnosticCode::mixed_keys, {mixed}});
}

nuniq_result result_of(const Estimate& estimate) {
  return {estimate.value, estimate.lower, estimate.upper, estimate.exact ? 1 : 0};
}

}  // namespace

nuniq_sketch* nuniq_sketch_new(const char* kind, int precision, uint64_t seed) {
  nuniq_sketch* made = nullptr;
  guarded([&] {
    Estimator estimator{};
    SketchSpec spec = c::spec_in(given(kind, "kind"), estimator);
    if (precision != 0) spec.precision = precision;
    spec.seed = seed;
    made = std::make_unique<nuniq_sketch>(nuniq_sketch{AnySketch(spec), estimator}).release();
  });
  return made;
}

void nuniq_sketch_free(nuniq_sketch* sketch) { delete sketch; }

int nuniq_add_text(nuniq_sketch* sketch, const char* data, size_t size) {
  return guarded([&] { given(sketch, "sketch")->sketch.add(text_of(data, size)); });
}

int nuniq_add_int64(nuniq_sketch* sketch, const int64_t* values, size_t count) {
  return guarded([&] { given(sketch, "sketch")->sketch.add(span_of(values, count, "values")); });
}

int nuniq_add_arrow(nuniq_sketch* sketch, const ArrowSchema* schema, const ArrowArray* array) {
  return guarded([&] {
    const ArrowColumn values(*given(schema, "schema"), *given(array, "array"));
    given(sketch, "sketch")->sketch.add(values.column());
  });
}

int nuniq_add_file(nuniq_sketch* sketch, const char* path, const char* const* options) {
  return guarded([&] {
    last_warnings.clear();
    CountOptions job{.sketch = given(sketch, "sketch")->sketch->spec(), .exact_when_small = false};
    for (const std::string& warning : c::warnings_of_repeats(options))
      last_warnings += warning + "\n";
    for (; options != nullptr && *options != nullptr; ++options) c::set_option(*options, job);
    if (options::names_several_values(job.input))
      throw UsageError("a sketch counts one column, or several as one `tuple`");
    const Counts counts = count_files({given(path, "path")}, job);
    for (const Diagnostic& each : counts.remarks().diagnostics) warn(each);
    merge_and_warn(sketch->sketch, counts.sketch());
  });
}

int nuniq_add_text_at(nuniq_sketch* sketch, const char* data, size_t size, int64_t time) {
  return guarded([&] { sliding(sketch).add(text_of(data, size), time); });
}

int nuniq_add_int64_at(nuniq_sketch* sketch, const int64_t* values, const int64_t* times,
                       size_t count) {
  return guarded([&] {
    sliding(sketch).add(KeyBatch(span_of(values, count, "values")), span_of(times, count, "times"));
  });
}

int nuniq_estimate_window(const nuniq_sketch* sketch, int64_t length, nuniq_result* result) {
  return guarded([&] {
    const Hll window = given(sketch, "sketch")->sketch.as<SlidingHll>().window(length);
    *given(result, "result") = result_of(window.estimate());
  });
}

int nuniq_merge(nuniq_sketch* sketch, const nuniq_sketch* other) {
  return guarded([&] {
    last_warnings.clear();
    merge_and_warn(given(sketch, "sketch")->sketch, given(other, "other")->sketch);
  });
}

int nuniq_estimate(const nuniq_sketch* sketch, nuniq_result* result) {
  return guarded([&] {
    const nuniq_sketch& own = *given(sketch, "sketch");
    *given(result, "result") = result_of(own.sketch.estimate({.estimator = own.estimator}));
  });
}

int nuniq_to_bytes(const nuniq_sketch* sketch, uint8_t** data, size_t* size) {
  return guarded([&] {
    *given(data, "data") = nullptr;
    *given(size, "size") = 0;
    const Bytes bytes = given(sketch, "sketch")->sketch.to_bytes();
    *data = static_cast<uint8_t*>(std::malloc(bytes.size()));
    if (*data == nullptr) throw std::bad_alloc();
    std::memcpy(*data, bytes.data(), *size = bytes.size());
  });
}

nuniq_sketch* nuniq_from_bytes(const uint8_t* data, size_t size) {
  nuniq_sketch* made = nullptr;
  guarded([&] {
    made = std::make_unique<nuniq_sketch>(nuniq_sketch{from_bytes(span_of(data, size, "data"))})
               .release();
  });
  return made;
}

void nuniq_free(void* data) { std::free(data); }

const char* nuniq_last_error() { return last_error.c_str(); }

int nuniq_last_error_code() { return last_error_code; }

const char* nuniq_last_warnings() { return last_warnings.c_str(); }

const char* nuniq_version() { return version().data(); }
