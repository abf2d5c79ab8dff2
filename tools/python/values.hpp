// Columns of values from Python, whatever their layout, as batches of keys.
#pragma once

#include <nanobind/nanobind.h>

#include <functional>
#include <memory>

#include <nuniq/key_batch.hpp>

namespace nuniq::python {

namespace nb = nanobind;

/// Random access to values that stay unchanged while this object lives. Any thread may read them
/// without the GIL; making and destroying the object needs it.
class Values {
 public:
  /// `rows` gives each key's position in the range, or is null if key i is at position i.
  using Emit = std::function<void(const KeyBatch& keys, const uint32_t* rows)>;

  static constexpr size_t kLongestRange = 4096;

  Values() = default;
  Values(const Values&) = delete;
  Values& operator=(const Values&) = delete;
  virtual ~Values() = default;

  virtual size_t size() const = 0;

  /// As a key it is 0 or 1, but as a group it is spelled as in JSON.
  virtual bool is_boolean(size_t /*position*/) const { return false; }

  /// Gives the keys of a range in any number of batches. Missing values may be left out.
  virtual void read(size_t first, size_t count, const Emit& emit) const = 0;
};

using SharedValues = std::shared_ptr<const Values>;

/// A one-dimensional NumPy array of booleans, integers or floats in the machine's byte order. With
/// `ticks_per_second` it holds times. `mask` is None, or booleans that mark what is missing.
SharedValues numpy_values(nb::handle array, nb::handle mask, int64_t ticks_per_second);

/// Copies the keys of a list of objects. `plain` turns an object of an unusual type into a usual
/// one.
SharedValues object_values(const nb::list& objects, nb::handle plain);

/// Calls `take` with a batch of just this key, unless it is missing.
void with_key(nb::handle object, nb::handle plain,
              const std::function<void(const KeyBatch&)>& take);

/// The arrays of an object with the Arrow C array or stream interface, one at a time.
class ArrowReader {
 public:
  /// With `is_table`, a struct of one field stands for that field.
  ArrowReader(nb::handle source, bool is_table);
  ArrowReader(const ArrowReader&) = delete;
  ArrowReader& operator=(const ArrowReader&) = delete;
  ~ArrowReader();

  /// Null at the end.
  SharedValues next();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nuniq::python
