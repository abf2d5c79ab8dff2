// Exact groups hold a number for each key, where a sketch's groups hold its hash. A key of 8 bytes
// is its own number. Any other is kept in a store, and its number is its place there under a tag.
// So is the rare key of 8 bytes that begins with that tag.
#pragma once

#include "core/state/shared_keys.hpp"

namespace nuniq::detail {

class KeyNumbers {
 public:
  explicit KeyNumbers(KeyStore keys) : store_(std::move(keys)), shared_(store_) {}

  /// Writes the number of each key that is not missing. Threads may call this at the same time.
  void number(const KeyBatch& keys, uint64_t* out);

  const KeyStore& store() const { return store_; }

  /// The bytes may be those of `number` itself.
  static std::string_view key_of(const uint64_t& number, const KeyStore& store) {
    if (has_tag(number)) return store.key(number ^ kTag);
    return {reinterpret_cast<const char*>(&number), sizeof number};
  }

 private:
  static constexpr int kPlaceBits = KeyTable::kEntryBits + 6;
  static constexpr uint64_t kTag = uint64_t{0x2e5bd3} << kPlaceBits;

  static bool has_tag(uint64_t word) { return (word ^ kTag) >> kPlaceBits == 0; }

  KeyStore store_;
  SharedKeys shared_;
};

}  // namespace nuniq::detail
