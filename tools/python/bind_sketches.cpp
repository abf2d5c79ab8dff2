#include <nuniq/count.hpp>
#include <nuniq/exact.hpp>
#include <nuniq/f2.hpp>
#include <nuniq/parallel_add.hpp>
#include <nuniq/sliding_hll.hpp>

#include "core/base/text.hpp"
#include "core/column/keys.hpp"
#include "tools/python/bindings.hpp"

namespace nuniq::python {
namespace {

using Held = Locked<AnySketch>;

Diagnostics warnings_of_mixing(const AnySketch& a, const AnySketch& b) {
  const std::string mixed = mixed_keys_warning(a->key_traits(), b->key_traits());
  if (mixed.empty()) return {};
  return {{DiagnosticCode::mixed_keys, {mixed}}};
}

/// For the kinds that take a number with each key: a weight or a time.
void update_with_numbers(Held& self, const Pieces& value_pieces, const Pieces& number_pieces) {
  const ChunkedColumn values = column_of(value_pieces);
  const ChunkedColumn numbers = column_of(number_pieces);
  const bool weighs = self.with([](const AnySketch& sketch) { return sketch->kind() == Kind::f2; });
  const char* what = weighs ? "weight" : "time";
  if (numbers.size() != values.size())
    throw UsageError(
        concat("there are ", numbers.size(), " ", what, "s for ", values.size(), " values"));
  run_in_slabs(self.mutex, values.size(), [&](size_t first, size_t count) {
    KeyReader reader;
    for (size_t end = first + count, size = 0; first < end; first += size) {
      size = std::min({values.from(first).size, numbers.from(first).size, end - first, kBatchRows});
      const KeyBatch keys = reader.aligned(values.from(first).part(0, size));
      const std::vector<int64_t> integers =
          read_integers(numbers.from(first).part(0, size), what, !weighs);
      weighs ? dynamic_cast<F2&>(*self.value).add_weighted(keys, integers)
             : dynamic_cast<SlidingHll&>(*self.value).add(keys, integers);
    }
  });
}

void bind_sketch(nb::module_& module) {
  nb::class_<Held>(module, "Sketch")
      .def("update",
           [](Held& self, const Pieces& pieces, size_t threads) {
             const ChunkedColumn values = column_of(pieces);
             const auto add = [&](size_t first, size_t count) {
               parallel_add(*self.value, values.part(first, count), threads);
             };
             // An exact count reads all its keys at the end of a slab, so its slabs must grow.
             run_in_slabs(self.mutex, values.size(), add,
                          self.value->kind() == Kind::exact ? 3 : 1);
           })
      .def(
          "add",
          [](Held& self, nb::handle key, nb::handle plain) {
            with_key(key, plain, [&](const KeyBatch& batch) {
              run_locked(
                  self.mutex, [&] { self.value.add(batch); }, true);
            });
          },
          nb::arg().none(), nb::arg())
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
      .def_static(
          "from_bytes_as",
          [](const nb::bytes& bytes, std::string_view system) {
            return std::make_unique<Held>(from_bytes_as(view_of(bytes), kind_named(system)));
          })
      .def_static("load_as",
                  [](const std::filesystem::path& path, std::string_view system) {
                    return std::make_unique<Held>(load_as(path, kind_named(system)));
                  })
      .def("copy",
           [](Held& self) {
             return self.with(
                 [](const AnySketch& sketch) { return std::make_unique<Held>(sketch); });
           })
      .def("update_with_numbers", update_with_numbers)
      .def("merge",
           [](Held& self, Held& other) {
             return to_python(self.with(other, [](AnySketch& into, const AnySketch& from) {
               Diagnostics warnings = warnings_of_mixing(into, from);
               into.merge(from);
               return warnings;
             }));
           })
      .def("overlap",
           [](Held& self, Held& other, double confidence) {
             Diagnostics warnings;
             const Overlap parts = self.with(other, [&](const AnySketch& a, const AnySketch& b) {
               warnings = warnings_of_mixing(a, b);
               return overlap(*a, *b, confidence);
             });
             return nb::make_tuple(to_python(parts), to_python(warnings));
           })
      .def("estimate",
           [](Held& self, double confidence, std::string_view estimator, size_t group_size) {
             return to_python(self.with([&](const AnySketch& sketch) {
               return sketch.estimate(estimate_options(confidence, estimator, group_size));
             }));
           })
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
  using HeldMoments = Locked<MomentCounter>;
  nb::class_<HeldMoments>(module, "MomentCounter")
      .def(
          "__init__",
          [](HeldMoments* self, const std::vector<int>& orders, bool exact,
             std::optional<size_t> variables, uint64_t seed, double confidence) {
            new (self) HeldMoments(MomentCounter({.orders = orders,
                                                  .exact = exact,
                                                  .variables = variables,
                                                  .seed = seed,
                                                  .estimate = {.confidence = confidence}}));
          },
          nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
      .def("update",
           [](HeldMoments& self, const Pieces& pieces) {
             const ChunkedColumn values = column_of(pieces);
             run_in_slabs(self.mutex, values.size(), [&](size_t first, size_t count) {
               self.value.add(values.part(first, count));
             });
           })
      .def("results", [](HeldMoments& self) {
        nb::list rows;
        const Moments moments =
            self.with([](const MomentCounter& counter) { return counter.results(); });
        for (const Moment& moment : moments.results)
          rows.append(nb::make_tuple(moment.k, to_python(moment.estimate), moment.digits));
        return rows;
      });
}

}  // namespace nuniq::python
