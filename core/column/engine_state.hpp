// Counts whose states another engine keeps, one in each row of its own table of groups.
#pragma once

#include <nuniq/column.hpp>
#include <nuniq/detail/state.hpp>

namespace nuniq {

/// The `hll` of one group. Its owner may move it with `memcpy`.
///
/// Most groups are small, and an engine keeps several states for each. So up to seven of the
/// sketch's 32-bit tokens are held in place, and up to 254 in one allocation, before there is a
/// `State`.
class EngineState {
 public:
  EngineState() = default;
  EngineState(const EngineState&) = delete;
  EngineState& operator=(const EngineState&) = delete;
  ~EngineState();

  /// Adds row i of a batch to `targets[i]`. Throws `UsageError` for a precision that is out of
  /// range, or that is not the one that a target had before.
  static void add(const Column& values, int precision, EngineState* const* targets);

  void merge(const EngineState& other);

  /// 0 until a row has been added, even a missing one.
  int precision() const { return precision_; }

  /// These two are for one that has a precision.
  AnySketch sketch() const;
  Estimate estimate() const;

 private:
  static constexpr size_t kInPlace = 7;
  static constexpr size_t kMostTokens = 254;
  static constexpr uint8_t kHasState = 255;

  template <class T>
  T* pointer() const;
  void set_pointer(void* to);
  std::span<const uint32_t> tokens() const;
  void set_precision(int precision);
  void add_hash(uint64_t hash, const detail::StateRules& rules);
  detail::State& state(const detail::StateRules& rules);

  std::array<uint32_t, kInPlace> held_{};  // The tokens, or a pointer to them or to the state.
  uint8_t size_ = 0;                       // The number of tokens, or `kHasState`.
  uint8_t precision_ = 0;
  KeyTraits traits_ = KeyTraits::none;
};

static_assert(sizeof(EngineState) == 32);

/// An estimate or a bound as SQL gives it. Throws `LimitError` for one that is beyond 64 bits.
int64_t whole_count(double count);

}  // namespace nuniq
