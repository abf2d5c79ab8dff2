// Labels lie all over memory. So each gets a key of 16 bytes that settles most comparisons, and the
// keys are sorted in buckets that threads share out.
#include "core/group/label_order.hpp"

#include "core/group/label.hpp"

namespace nuniq {
namespace {

using Entry = GroupTable::Entry;

struct SortKey {
  uint64_t high;
  uint64_t low;
  const Entry* entry;
};

/// The values, each with a zero after it, and then the period. It stops short at what could be
/// mistaken for that zero. So a smaller key always has the earlier label.
SortKey key_of(const Entry& entry, size_t members, size_t skipped) {
  constexpr size_t kBytes = 16;
  std::array<char, kBytes + sizeof(uint64_t)> bytes{};
  std::string_view rest = entry.label;
  size_t size = 0;
  for (size_t i = 0; i < members && size < kBytes; ++i) {
    const label::Member value = label::take(rest);
    if (!value) {
      size = kBytes;
      break;
    }
    const std::string_view text = value->substr(i == 0 ? skipped : 0, kBytes - size);
    text.copy(&bytes[size], text.size());
    if (const size_t zero = text.find('\0'); zero != std::string_view::npos) {
      std::fill(&bytes[size + zero + 1], &bytes[kBytes], '\xff');
      size = kBytes;
    }
    size += text.size() + 1;
  }
  if (size < kBytes && !rest.empty()) {
    // A period takes under 40 bits.
    const uint64_t period = __builtin_bswap64((label::period_of(rest) + (int64_t{1} << 39)) << 24);
    std::memcpy(&bytes[size], &period, sizeof period);
  }
  return {__builtin_bswap64(simd::load<uint64_t>(bytes.data())),
          __builtin_bswap64(simd::load<uint64_t>(&bytes[8])), &entry};
}

/// Calls a job for each of some equal parts of a list.
class Parts {
 public:
  Parts(size_t size, const ForEach& for_each)
      : size_(size), count_(std::clamp<size_t>(size / 2048, 1, 256)), for_each_(for_each) {}

  size_t count() const { return count_; }

  void run(const std::function<void(size_t part, size_t first, size_t end)>& job) const {
    if (count_ == 1) return job(0, 0, size_);
    for_each_(count_,
              [&](size_t part) { job(part, size_ * part / count_, size_ * (part + 1) / count_); });
  }

 private:
  size_t size_;
  size_t count_;
  const ForEach& for_each_;
};

/// How many bytes all the first values that are not missing begin with.
size_t shared_bytes(const std::vector<Entry>& entries, const Parts& parts) {
  const auto narrow = [](label::Member& shared, label::Member value) {
    if (!shared) shared = value;
    if (value && !value->starts_with(*shared))
      shared = std::string_view(shared->begin(), std::ranges::mismatch(*shared, *value).in1);
  };
  std::vector<label::Member> of_parts(parts.count());
  parts.run([&](size_t part, size_t first, size_t end) {
    label::Member shared;
    for (size_t i = first; i < end; ++i) {
      std::string_view label = entries[i].label;
      narrow(shared, label::take(label));
    }
    of_parts[part] = shared;
  });
  label::Member shared;
  for (const label::Member each : of_parts) narrow(shared, each);
  return shared.value_or("").size();
}

}  // namespace

void sort_by_label(std::vector<Entry>& entries, size_t members, const ForEach& for_each) {
  constexpr size_t kSamplesPerBucket = 8;
  if (entries.size() < 2) return;
  const Parts parts(entries.size(), for_each);
  const size_t buckets = parts.count();
  const size_t skipped = members > 0 ? shared_bytes(entries, parts) : 0;
  const auto is_before = [members](const SortKey& a, const SortKey& b) {
    if (a.high != b.high) return a.high < b.high;
    return a.low != b.low ? a.low < b.low : label::before(a.entry->label, b.entry->label, members);
  };

  // Entries come in the order of their hashes, so any will do for a sample.
  std::vector<SortKey> bounds;
  for (size_t i = 0; buckets > 1 && i < kSamplesPerBucket * buckets; ++i)
    bounds.push_back(
        key_of(entries[entries.size() * i / (kSamplesPerBucket * buckets)], members, skipped));
  std::sort(bounds.begin(), bounds.end(), is_before);
  for (size_t i = 1; i < buckets; ++i) bounds[i - 1] = bounds[kSamplesPerBucket * i];
  bounds.resize(buckets - 1);

  std::vector<uint8_t> bucket_of(entries.size());
  std::vector<size_t> places(buckets * buckets);  // By part, and then by bucket.
  parts.run([&](size_t part, size_t first, size_t end) {
    for (size_t i = first; i < end; ++i) {
      const SortKey key = key_of(entries[i], members, skipped);
      bucket_of[i] = static_cast<uint8_t>(
          std::upper_bound(bounds.begin(), bounds.end(), key, is_before) - bounds.begin());
      ++places[part * buckets + bucket_of[i]];
    }
  });
  std::vector<size_t> ends(buckets);
  for (size_t bucket = 0, total = 0; bucket < buckets; ends[bucket++] = total) {
    for (size_t part = 0; part < buckets; ++part)
      total += std::exchange(places[part * buckets + bucket], total);
  }
  std::vector<Entry> sorted(entries.size());
  parts.run([&](size_t part, size_t first, size_t end) {
    for (size_t i = first; i < end; ++i)
      sorted[places[part * buckets + bucket_of[i]]++] = entries[i];
  });

  parts.run([&](size_t bucket, size_t /*first*/, size_t /*end*/) {
    constexpr size_t kAhead = 8;
    const size_t first = bucket == 0 ? 0 : ends[bucket - 1];
    std::vector<SortKey> keys(ends[bucket] - first);
    for (size_t i = 0; i < keys.size(); ++i) {
      if (i + kAhead < keys.size()) simd::prefetch(sorted[first + i + kAhead].label.data());
      keys[i] = key_of(sorted[first + i], members, skipped);
    }
    std::sort(keys.begin(), keys.end(), is_before);
    for (size_t i = 0; i < keys.size(); ++i) entries[first + i] = *keys[i].entry;
  });
}

}  // namespace nuniq
