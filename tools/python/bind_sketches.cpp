#include <nuniq/exact.hpp>
#include <nuniq/f2.hpp>
#include <nuniq/moments.hpp>
#include <nuniq/parallel_add.hpp>
#include <nuniq/sliding_hll.hpp>

#include "tools/python/bindings.hpp"

namespace nuniq::python {
namespace {

using Held = Locked<AnySketch>;

template <class T>
void update(Locked<T>& self, Pieces pieces, size_t threads) {
  const Chain values(std::move(pieces));
  run_in_slabs(self.mutex, values.size(), [&](size_t start, size_t size) {
    const KeyFeed feed = [&](size_t first, size_t count, KeyConsumer& into) {
      values.read(
          start + first, count,
          [&](const KeyBatch& keys, const uint32_t* /*rows*/, size_t /*base*/) { into.add(keys); });
    };
    if constexpr (Mergeable<T>) {
      parallel_add(self.value, size, feed, threads);
    } else {
      feed(0, size, self.value);
    }
  });
}

template <class T>
nb::class_<Locked<T>> bind_consumer(nb::module_& module, const char* name) {
  return nb::class_<Locked<T>>(module, name)
      .def("update", update<T>)
      .def(
          "add",
          [](Locked<T>& self, nb::handle key, nb::handle plain) {
            with_key(key, plain, [&](const KeyBatch& batch) {
              run_locked(
                  self.mutex, [&] { self.value.add(batch); }, true);
            });
          },
          nb::arg().none(), nb::arg());
}

/// For the kinds that take a number with each key: a weight or a time.
void update_with_numbers(Held& self, Pieces value_pieces, Pieces number_pieces) {
  const Chain values(std::move(value_pieces));
  const Chain numbers(std::move(number_pieces));
  const bool weighs = self.with([](const AnySketch& sketch) { return sketch->kind() == Kind::f2; });
  const std::string what = weighs ? "weight" : "time";
  check_lengths(values, numbers, what + "s");
  run_in_slabs(self.mutex, values.size(), [&](size_t start, size_t size) {
    for (size_t first = start; first < start + size; first += Values::kLongestRange) {
      const size_t count = std::min(Values::kLongestRange, start + size - first);
      const AlignedKeys keys(values, first, count, false);
      const std::vector<int64_t> integers = aligned_integers(numbers, first, count, what);
      weighs ? dynamic_cast<F2&>(*self.value).add_weighted(keys.keys(), integers)
             : dynamic_cast<SlidingHll&>(*self.value).add(keys.keys(), integers);
    }
  });
}

template <class T>
nb::tuple estimate_of(Locked<T>& self, double confidence, std::string_view estimator,
                      size_t group_size) {
  return to_python(self.with([&](const T& value) {
    return value.estimate(estimate_options(confidence, estimator, group_size));
  }));
}

void bind_sketch(nb::module_& module) {
  bind_consumer<AnySketch>(module, "Sketch")
      .def("__init__",
           [](Held* self, const nb::dict& parameters, size_t max_memory) {
             const SketchSpec spec = spec_of(parameters);
             new (self) Held(spec.kind == Kind::exact && !spec.precision
                                 ? AnySketch(Exact(max_memory, spec.seed))
                                 : AnySketch(spec));
           })
      .def_static(
          "from_bytes",
          [](const nb::bytes& bytes) { return std::make_unique<Held>(from_bytes(view_of(bytes))); })
      .def_static("load",
                  [](const std::filesystem::path& path) {
                    return std::make_unique<Held>(nuniq::load(path));
                  })
      .def("copy",
           [](Held& self) {
             return self.with(
                 [](const AnySketch& sketch) { return std::make_unique<Held>(sketch); });
           })
      .def("update_with_numbers", update_with_numbers)
      .def("merge",
           [](Held& self, Held& other) {
             return self.with(other, [](AnySketch& into, const AnySketch& from) {
               std::string warning = mixed_keys_warning(into->key_traits(), from->key_traits());
               into.merge(from);
               return warning;
             });
           })
      .def("overlap",
           [](Held& self, Held& other, double confidence) {
             std::string warning;
             const Overlap parts = self.with(other, [&](const AnySketch& a, const AnySketch& b) {
               warning = mixed_keys_warning(a->key_traits(), b->key_traits());
               return overlap(*a, *b, confidence);
             });
             return nb::make_tuple(to_python(parts), warning);
           })
      .def("estimate", estimate_of<AnySketch>)
      .def("clear", [](Held& self) { run_locked(self.mutex, [&] { self.value.clear(); }); })
      .def("spec",
           [](Held& self) {
             return to_python(self.with([](const AnySketch& sketch) { return sketch->spec(); }));
           })
      .def("to_bytes",
           [](Held& self) {
             return to_python(self.with([](const AnySketch& sketch) { return sketch.to_bytes(); }));
           })
      .def("save",
           [](Held& self, const std::filesystem::path& path) {
             run_locked(self.mutex, [&] { self.value.save(path); });
           })
      .def("window",
           [](Held& self, int64_t length) {
             return self.with([&](const AnySketch& sketch) {
               return std::make_unique<Held>(sketch.as<SlidingHll>().window(length));
             });
           })
      .def("newest", [](Held& self) {
        return self.with([](const AnySketch& sketch) { return sketch.as<SlidingHll>().newest(); });
      });
}

}  // namespace

void bind_sketches(nb::module_& module) {
  bind_sketch(module);
  bind_consumer<Counter>(module, "Counter")
      .def("__init__",
           [](Locked<Counter>* self, const nb::dict& parameters) {
             new (self) Locked(Counter(spec_of(parameters)));
           })
      .def("estimate", estimate_of<Counter>);
  bind_consumer<FkSampler>(module, "FkSampler")
      .def("__init__", [](Locked<FkSampler>* self, size_t variables,
                          uint64_t seed) { new (self) Locked(FkSampler(variables, seed)); })
      .def("estimate", [](Locked<FkSampler>& self, int k, double confidence) {
        return to_python(self.with([&](const FkSampler& sampler) {
          return sampler.estimate(k, {.confidence = confidence});
        }));
      });
  bind_consumer<ExactMoments>(module, "ExactMoments")
      .def("__init__", [](Locked<ExactMoments>* self,
                          size_t max_memory) { new (self) Locked(ExactMoments(max_memory)); })
      .def("digits", [](Locked<ExactMoments>& self, int k) {
        return self.with([&](const ExactMoments& moments) { return moments.digits(k); });
      });
}

}  // namespace nuniq::python
