// The keys of Python objects.
#include <string>
#include <vector>

#include <nuniq/error.hpp>

#include "tools/python/values.hpp"

namespace nuniq::python {
namespace {

/// Calls `take` with the object as a value that the library has a rule for, or with a tuple, unless
/// it is missing. `plain` gives a time as a list of its seconds and nanoseconds.
template <class Take>
void visit(nb::handle object, nb::handle plain, const Take& take) {
  PyObject* raw = object.ptr();
  if (PyUnicode_Check(raw)) {
    Py_ssize_t size = 0;
    const char* text = PyUnicode_AsUTF8AndSize(raw, &size);
    if (text == nullptr) throw nb::python_error();
    return take(std::string_view(text, static_cast<size_t>(size)));
  }
  if (PyBool_Check(raw)) return take(raw == Py_True);
  if (PyLong_Check(raw)) {
    int overflow = 0;
    const int64_t value = PyLong_AsLongLongAndOverflow(raw, &overflow);
    if (overflow == 0) return take(value);
    const uint64_t large = PyLong_AsUnsignedLongLong(raw);
    if (PyErr_Occurred() == nullptr) return take(large);
    PyErr_Clear();
    throw std::overflow_error("an integer is beyond 64 bits; count it as text");
  }
  if (object.is_none()) return;
  if (PyFloat_Check(raw)) return take(PyFloat_AsDouble(raw));
  if (PyBytes_Check(raw))
    return take(std::string_view(PyBytes_AsString(raw), static_cast<size_t>(PyBytes_Size(raw))));
  if (PyTuple_Check(raw)) return take(nb::borrow<nb::tuple>(object));
  const nb::object usual = plain(object);
  if (!PyList_Check(usual.ptr())) return visit(usual, plain, take);
  take(Instant{nb::cast<int64_t>(usual[0]), nb::cast<uint32_t>(usual[1])});
}

KeyTraits append_tuple(const nb::tuple& members, nb::handle plain, std::string& bytes) {
  KeyTraits traits = KeyTraits::tuple;
  for (const nb::handle member : members) {
    std::string own;
    KeyTraits found = KeyTraits::none;
    visit(member, plain, [&]<class T>(const T& value) {
      if constexpr (std::is_same_v<T, nb::tuple>) {
        throw nb::type_error("there is no rule for counting a tuple within a tuple");
      } else {
        found = detail::append_key(value, own);
      }
    });
    if (found == KeyTraits::none) return found;
    detail::append_member(own, bytes);
    traits = traits | found;
  }
  return traits;
}

/// Neighbours of one sort make a batch, which keeps the order that sampling depends on.
class ObjectValues final : public Values {
 public:
  ObjectValues(const nb::list& objects, nb::handle plain) {
    entries_.reserve(objects.size());
    for (size_t i = 0; i < objects.size(); ++i) {
      Entry& entry = entries_.emplace_back();
      // A reference of our own, since `plain` may run code that changes the list.
      visit(nb::object(objects[i]), plain, [&]<class T>(const T& value) {
        if constexpr (std::is_same_v<T, bool>) {
          entry = {value ? 1U : 0U, 0, KeyBatch::Layout::signed_words, KeyTraits::number, true};
        } else if constexpr (std::is_arithmetic_v<T>) {
          entry = {std::bit_cast<uint64_t>(value), 0, KeyBatch(std::span<const T>()).layout(),
                   KeyTraits::number};
        } else {
          entry.word = text_.size();
          if constexpr (std::is_same_v<T, nb::tuple>) {
            entry.traits = append_tuple(value, plain, text_);
          } else {
            entry.traits = detail::append_key(value, text_);
          }
          entry.length = text_.size() - entry.word;
        }
      });
    }
  }

  size_t size() const override { return entries_.size(); }
  bool is_boolean(size_t position) const override { return entries_[position].is_boolean; }

  void read(size_t first, size_t count, const Emit& emit) const override {
    std::vector<uint32_t> rows;
    const Entry* sort = nullptr;
    for (uint32_t row = 0; row < count; ++row) {
      const Entry& entry = entries_[first + row];
      if (entry.traits == KeyTraits::none) continue;
      if (sort != nullptr && (entry.layout != sort->layout || entry.traits != sort->traits))
        emit_rows(*sort, first, rows, emit);
      sort = &entry;
      rows.push_back(row);
    }
    if (sort != nullptr) emit_rows(*sort, first, rows, emit);
  }

 private:
  struct Entry {
    uint64_t word = 0;  // A number's bits, or where the bytes begin.
    size_t length = 0;
    KeyBatch::Layout layout = KeyBatch::Layout::views;
    KeyTraits traits = KeyTraits::none;
    bool is_boolean = false;
  };

  void emit_rows(const Entry& sort, size_t first, std::vector<uint32_t>& rows,
                 const Emit& emit) const {
    const auto give = [&]<class T>(T /*type*/) {
      std::vector<T> keys;
      keys.reserve(rows.size());
      for (const uint32_t row : rows) {
        const Entry& entry = entries_[first + row];
        if constexpr (std::is_arithmetic_v<T>) {
          keys.push_back(std::bit_cast<T>(entry.word));
        } else {
          keys.emplace_back(text_.data() + entry.word, entry.length);
        }
      }
      if constexpr (std::is_arithmetic_v<T>) {
        emit(KeyBatch(keys), rows.data());
      } else {
        emit(KeyBatch(keys, sort.traits), rows.data());
      }
    };
    if (sort.layout == KeyBatch::Layout::views) give(std::string_view());
    if (sort.layout == KeyBatch::Layout::signed_words) give(int64_t{});
    if (sort.layout == KeyBatch::Layout::unsigned_words) give(uint64_t{});
    if (sort.layout == KeyBatch::Layout::doubles) give(double{});
    rows.clear();
  }

  std::vector<Entry> entries_;
  std::string text_;
};

}  // namespace

SharedValues object_values(const nb::list& objects, nb::handle plain) {
  return std::make_shared<ObjectValues>(objects, plain);
}

void with_key(nb::handle object, nb::handle plain,
              const std::function<void(const KeyBatch&)>& take) {
  visit(object, plain, [&]<class T>(const T& value) {
    if constexpr (std::is_same_v<T, nb::tuple>) {
      std::string bytes;
      const KeyTraits traits = append_tuple(value, plain, bytes);
      const std::string_view view = bytes;
      if (traits != KeyTraits::none) take(KeyBatch(std::span(&view, 1), traits));
    } else {
      detail::with_batch_of(value, take);
    }
  });
}

}  // namespace nuniq::python
