// The compact image of a Theta sketch. Numbers are little-endian.
//
//     words of preamble | version | family 3 | 2 bytes | flags | hash of the seed, 2 bytes
//
// In version 3, the second word has the count in 4 bytes, and the third is theta. The hashes
// follow, 8 bytes each. With one word, there is one hash or none.
//
// In version 4, the two bytes are the bits of each difference and the bytes of the count. The
// second word is theta. Then come the count, and the differences of the hashes from the highest
// bit.
#include <nuniq/theta.hpp>

#include <algorithm>
#include <bit>

#include "core/base/big_endian_bits.hpp"
#include "core/estimate/joint.hpp"
#include "core/key/foreign_hashes.hpp"
#include "core/key/foreign_keys.hpp"
#include "core/sketch/kinds.hpp"
#include "core/store/datasketches.hpp"

namespace nuniq {
namespace {

using detail::expect;
using enum datasketches::Flag;

constexpr uint8_t kOrdered = 16;
constexpr uint8_t kUpdatableFamily = 2;
constexpr uint8_t kCompactFamily = 3;
constexpr uint64_t kHashOfSeed = 0x93cc;

Theta::Sample read_plain(detail::ByteReader& in, int words) {
  Theta::Sample sample;
  const uint64_t count = words == 1 ? 1 : in.fixed(8) & UINT32_MAX;
  if (words == 3) sample.theta = in.fixed(8);
  expect(in.remaining() == 8 * count, "it has the wrong length");
  for (uint64_t i = 0; i < count; ++i) sample.hashes.push_back(in.fixed(8));
  return sample;
}

Theta::Sample read_compressed(detail::ByteReader& in, int words, int bits, size_t count_bytes) {
  expect(words <= 2 && bits >= 1 && bits <= 63 && count_bytes <= 4, "its preamble is wrong");
  Theta::Sample sample;
  if (words == 2) sample.theta = in.fixed(8);
  const uint64_t count = in.fixed(count_bytes);
  detail::BigEndianReader differences(in.raw(in.remaining()));
  for (uint64_t hash = 0; sample.hashes.size() < count;) {
    const uint64_t difference = differences.read(bits);
    expect(difference > 0 && hash < Theta::kWhole, "its hashes are out of order");
    sample.hashes.push_back(hash += difference);
  }
  differences.end();
  return sample;
}

}  // namespace

Theta::Theta(int precision) : Sketch(0), precision_(checked_precision(Kind::theta, precision)) {}

/// In no order.
Theta::Sample Theta::smallest() const {
  Sample sample{candidates_.values(), theta_};
  std::erase_if(sample.hashes, [this](uint64_t hash) { return hash >= theta_; });
  const size_t most = size_t{1} << precision_;
  if (sample.hashes.size() > most && !is_as_read_) {
    std::ranges::nth_element(sample.hashes, sample.hashes.begin() + static_cast<ptrdiff_t>(most));
    sample.theta = sample.hashes[most];
    sample.hashes.resize(most);
  }
  return sample;
}

Theta::Sample Theta::sample() const {
  Sample sample = smallest();
  std::ranges::sort(sample.hashes);
  return sample;
}

void Theta::add_candidates(std::span<const uint64_t> hashes) {
  is_as_read_ = false;
  candidates_.insert(hashes);
  if (candidates_.size() <= size_t{2} << precision_) return;
  const Sample kept = smallest();
  candidates_ = {};
  candidates_.insert(kept.hashes);
  theta_ = kept.theta;
}

void Theta::absorb_keys(const KeyBatch& keys) {
  std::array<uint64_t, kBlock> hashes;
  size_t count = 0;
  for_each_foreign_key(keys, "DataSketches", ForeignRules::datasketches, [&](std::string_view key) {
    const uint64_t hash = hashes[count] = murmur3(key, datasketches::kSeed)[0] >> 1;
    count += hash != 0 && hash < theta_ ? 1 : 0;
  });
  add_candidates({hashes.data(), count});
}

void Theta::absorb_hashes(std::span<const uint64_t> /*hashes*/) {
  throw UsageError("theta has a hash of its own, so it takes keys, not hashes");
}

void Theta::merge_state(const Sketch& other) {
  const auto& source = static_cast<const Theta&>(other);
  Sample more = source.smallest();
  precision_ = std::min(precision_, source.precision_);
  theta_ = std::min(theta_, more.theta);
  std::erase_if(more.hashes, [this](uint64_t hash) { return hash >= theta_; });
  add_candidates(more.hashes);
}

Estimate Theta::estimate_state(const EstimateOptions& options) const {
  const Sample kept = smallest();
  const double rate = std::min(static_cast<double>(kept.theta) * 0x1p-63, 1 - 0x1p-53);
  return estimate::from_sampled(kept.hashes.size(), kept.theta == kWhole ? 1 : rate,
                                options.confidence);
}

bool Theta::recognises(ByteView bytes) {
  return bytes.size() >= 3 && (bytes[0] & 63) >= 1 && (bytes[0] & 63) <= 3 && bytes[1] >= 1 &&
         bytes[1] <= 4 && (bytes[2] == kCompactFamily || bytes[2] == kUpdatableFamily);
}

Theta Theta::from_bytes(ByteView bytes) {
  if (!recognises(bytes)) throw DataError("this is not a Theta sketch");
  if (bytes[2] != kCompactFamily || bytes[1] < 3) {
    throw DataError(
        "this Theta sketch is updatable or of an old version; only compact images of versions 3 "
        "and 4 can be read");
  }
  detail::ByteReader in(bytes);
  const ByteView head = in.raw(6);
  const uint64_t hash_of_seed = in.fixed(2);
  const int words = head[0] & 63;
  expect((head[5] & (kBigEndian | kCompact)) == kCompact, "its flags are wrong");
  if ((head[5] & kEmpty) != 0) {
    expect(bytes.size() == 8 * static_cast<size_t>(words), "it is empty, and has hashes");
    return Theta();
  }
  if (hash_of_seed != kHashOfSeed)
    throw DataError("this Theta sketch was made with a seed other than the default, 9001");
  const auto [hashes, theta] =
      head[1] == 3 ? read_plain(in, words) : read_compressed(in, words, head[3], head[4]);
  expect(theta > 0 && theta <= kWhole, "its theta is out of range");
  expect(hashes.empty() || (std::ranges::min(hashes) > 0 && std::ranges::max(hashes) < theta),
         "a hash is out of range");
  expect((head[5] & kOrdered) == 0 || std::ranges::is_sorted(hashes),
         "its hashes are out of order");

  // A sketch that has dropped hashes holds from 2^precision of them to nearly twice that.
  const size_t needed = theta == kWhole ? std::bit_ceil(hashes.size()) : hashes.size() | 1;
  Theta sketch(std::clamp(static_cast<int>(std::bit_width(needed)) - 1, kDefaultPrecision,
                          info_of(Kind::theta).max_precision));
  sketch.candidates_.insert(hashes);
  expect(sketch.candidates_.size() == hashes.size(), "a hash is listed twice");
  sketch.theta_ = theta;
  sketch.is_as_read_ = true;
  return sketch;
}

Bytes Theta::to_bytes() const {
  const auto [hashes, theta] = sample();
  const uint64_t words = theta != kWhole ? 3 : (hashes.size() > 1 ? 2 : 1);
  detail::ByteWriter out;
  out.byte(words);
  out.byte(3);
  out.fixed(kCompactFamily, 3);
  out.byte(kReadOnly | kCompact | kOrdered | (words == 1 && hashes.empty() ? kEmpty : 0));
  out.fixed(kHashOfSeed, 2);
  if (words >= 2) out.fixed(hashes.size(), 8);
  if (words == 3) out.fixed(theta, 8);
  for (const uint64_t hash : hashes) out.fixed(hash, 8);
  return std::move(out).take();
}

KindInfo describe_theta() {
  return foreign_kind<Theta>({.hash = HashFunction::murmur3,
                              .min_precision = 4,
                              .max_precision = 26,
                              .unit_bits = 256,
                              .error_factor = 1,
                              .sample = [](const Sketch& sketch) {
                                auto [hashes, theta] = static_cast<const Theta&>(sketch).sample();
                                for (uint64_t& hash : hashes) hash *= 2;
                                HashSample sample{std::move(hashes), std::nullopt};
                                if (theta != Theta::kWhole) sample.limit = 2 * theta;
                                return sample;
                              }});
}

}  // namespace nuniq
