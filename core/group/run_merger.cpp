#include "core/group/run_merger.hpp"

#include <bit>

#include <nuniq/error.hpp>

#include "core/table/distinct_words.hpp"
#include "simd/probe.hpp"

namespace nuniq {
namespace {

template <class T>
T* scratch_for(detail::AlignedVector<T>& scratch, size_t size) {
  if (scratch.size() < size) scratch = detail::AlignedVector<T>(size + size / 4);
  return scratch.data();
}

template <class Visit>
[[gnu::always_inline]] inline void for_each_pair(const detail::Pages& pages, const Visit& visit) {
  for (size_t i = 0; i < pages.size(); ++i) {
    const char* ahead =
        reinterpret_cast<const char*>(pages[std::min(i + 1, pages.size() - 1)].get());
    const auto* pairs = reinterpret_cast<const Pair*>(pages[i]->begin());
    for (size_t at = 0, size = pages[i]->records; at < size; ++at) {
      simd::prefetch_at(ahead, at * sizeof(Pair));
      visit(pairs[at]);
    }
  }
}

/// A counting sort of the records by label. Its scratch is used again by its thread.
class RunMerger {
 public:
  RunList merge(RunList& kept, RunList& queued, const StateRules& rules, detail::PagePool& pool) {
    begin(kept, queued);
    number_runs(kept, rules);
    const size_t kept_end = groups_.size();
    number_runs(queued, rules);
    number_pairs(queued.pairs.pages);
    gather_hashes(kept, queued);
    RunList merged;
    merged.states.reserve(kept.states.size());
    for (size_t id = 1; id < groups_.size(); ++id) write(id, id < kept_end, rules, pool, merged);
    return merged;
  }

  size_t memory_bytes() const {
    return groups_.capacity() * sizeof(Group) + hashes_.size() * sizeof(uint64_t);
  }

 private:
  struct Group {
    const Run* first;  // Null if it has only pairs.
    State* state;
    int64_t dropped;  // Its records, less its hashes.
    uint64_t missing;
  };

  /// What is needed for each record.
  struct Tally {
    uint64_t word;
    uint32_t hashes;
    uint32_t end;  // Of its hashes in `hashes_`. It is `kInPlace` if they are all in its first run.
  };

  static constexpr uint32_t kInPlace = UINT32_MAX;
  /// In a slot, above the group's id.
  static constexpr uint32_t kHasText = 1U << 31;

  // The partitions are alike, so the last one says how many groups to expect.
  void begin(const RunList& kept, const RunList& queued) {
    if ((kept.bytes() + queued.bytes()) / sizeof(uint64_t) >= kHasText)
      throw LimitError("there are too many groups");
    const size_t records = kept.runs.records + queued.runs.records + queued.pairs.records;
    const size_t expected = std::max(kept.runs.records, std::min(groups_.size(), records));
    // An id of 0 marks an empty slot.
    groups_.assign(1, {});
    tallies_.assign(1, {});
    make_slots(expected);
    next_id_ = scratch_for(ids_, records);
  }

  void make_slots(size_t groups) {
    constexpr size_t kLeastSlots = 1024;
    const auto bits = static_cast<int>(std::bit_width(std::max(4 * groups, kLeastSlots - 1)));
    shift_ = 64 - bits;
    mask_ = (size_t{1} << bits) - 1;
    std::fill_n(scratch_for(slots_, mask_ + 1), mask_ + 1, 0);
    for (uint32_t id = 1; id < groups_.size(); ++id) {
      size_t at = home_of(tallies_[id].word);
      while (slots_[at] != 0) at = (at + 1) & mask_;
      const bool has_text = groups_[id].first != nullptr && groups_[id].first->text_size != 0;
      slots_[at] = id | (has_text ? kHasText : 0);
    }
  }

  size_t home_of(uint64_t word) const { return simd::mixed_word(word, multiplier_) >> shift_; }

  /// `run` is null for a pair.
  [[gnu::always_inline]] uint32_t find_or_add(uint64_t word, const Run* run) {
    const uint32_t flag = run != nullptr && run->text_size != 0 ? kHasText : 0;
    size_t at = home_of(word);
    for (uint32_t slot = 0; (slot = slots_[at]) != 0; at = (at + 1) & mask_) {
      const uint32_t id = slot & ~kHasText;
      if (tallies_[id].word == word && slot == (id | flag) &&
          (flag == 0 || groups_[id].first->label().text == run->label().text))
        return id;
    }
    const auto id = static_cast<uint32_t>(groups_.size());
    slots_[at] = id | flag;
    groups_.push_back({run, nullptr, 0, 0});
    tallies_.push_back({word, 0, 0});
    if (2 * size_t{id} > mask_) make_slots(id);
    return id;
  }

  void number_runs(RunList& list, const StateRules& rules) {
    State* state = list.states.data();
    uint32_t* next_id = next_id_;
    for_each_run(
        list.runs.pages, [&](const Run& run) __attribute__((always_inline)) {
          const uint32_t id = *next_id++ = find_or_add(run.word, &run);
          if (run.has_state()) [[unlikely]]
            return join_state(groups_[id], *state++, rules);
          tallies_[id].hashes += run.hash_count;
          groups_[id].dropped += run.records - run.hash_count;
          groups_[id].missing += run.missing;
        });
    next_id_ = next_id;
  }

  void number_pairs(const detail::Pages& pages) {
    uint32_t* next_id = next_id_;
    for_each_pair(
        pages, [&](const Pair& pair) __attribute__((always_inline)) {
          ++tallies_[*next_id++ = find_or_add(pair.word, nullptr)].hashes;
        });
  }

  /// The smaller joins the larger.
  static void join_state(Group& group, State& state, const StateRules& rules) {
    State* other = std::exchange(group.state, &state);
    if (other == nullptr) return;
    if (other->memory_bytes() >= state.memory_bytes()) std::swap(other, group.state);
    group.state->merge(*other, rules, rules);
    *other = State();
  }

  void gather_hashes(const RunList& kept, const RunList& queued) {
    uint32_t total = 0;
    Tally* tallies = tallies_.data();
    for (size_t id = 1; id < groups_.size(); ++id) {
      const Run* first = groups_[id].first;
      const bool is_in_place = first != nullptr && first->hash_count == tallies[id].hashes;
      tallies[id].end = is_in_place ? kInPlace : total;
      total += is_in_place ? 0 : tallies[id].hashes;
    }
    uint64_t* hashes = scratch_for(hashes_, total + RunList::kSlack);
    if (total == 0) return;
    uint32_t* id = ids_.data();
    const auto gather = [&](const Run& run) {
      uint32_t& end = tallies[*id++].end;
      if (end == kInPlace) return;
      const std::span<const uint64_t> own = run.hashes();
      if (own.size() == 1) {
        hashes[end] = own[0];
      } else {
        std::ranges::copy(own, hashes + end);
      }
      end += static_cast<uint32_t>(own.size());
    };
    for_each_run(kept.runs.pages, gather);
    for_each_run(queued.runs.pages, gather);
    // In one loop, each pair would wait for the address of the one before.
    for (uint32_t& each : std::span(id, queued.pairs.records)) each = tallies[each].end++;
    for_each_pair(queued.pairs.pages, [&](const Pair& pair) { hashes[*id++] = pair.hash; });
  }

  void write(size_t id, bool is_kept, const StateRules& rules, detail::PagePool& pool,
             RunList& merged) {
    const Group& group = groups_[id];
    const Tally& tally = tallies_[id];
    const Label label = group.first != nullptr ? group.first->label() : Label{tally.word};
    const uint64_t records = tally.hashes + group.dropped;
    merged.has_text |= !label.text.empty();
    std::span<const uint64_t> hashes(
        tally.end == kInPlace ? group.first->hashes().data() : &hashes_[tally.end - tally.hashes],
        tally.hashes);
    const size_t most_hashes = std::min(kMostKeptHashes, rules.limit);
    const bool may_be_run = group.state == nullptr && records <= Run::kMostRecords &&
                            hashes.size() <= 4 * kMostKeptHashes;
    if (may_be_run && hashes.size() <= std::min(simd::kBucketSlots, most_hashes)) {
      char* to = merged.runs.append(Run::bytes_for(label.text.size(), hashes.size()), 1, pool);
      uint64_t* out = Run::write_head(label, records, group.missing, 0, to);
      const size_t count = simd::copy_few_distinct(hashes.data(), hashes.size(), out);
      reinterpret_cast<Run*>(to)->hash_count = static_cast<uint16_t>(count);
      const size_t unused = (hashes.size() - count) * sizeof(uint64_t);
      merged.runs.pages.back()->size -= unused;
      merged.runs.bytes -= unused;
      return;
    }
    if (may_be_run && !(is_kept && tally.end == kInPlace)) hashes = detail::distinct_words(hashes);
    if (may_be_run && hashes.size() <= most_hashes) {
      char* to = merged.runs.append(Run::bytes_for(label.text.size(), hashes.size()), 1, pool);
      std::ranges::copy(hashes, Run::write_head(label, records, group.missing, hashes.size(), to));
      return;
    }
    Run::write_head(label, 0, 0, Run::kHasState,
                    merged.runs.append(Run::bytes_for(label.text.size(), 0), 1, pool));
    State& state =
        merged.states.emplace_back(group.state != nullptr ? std::move(*group.state) : State());
    state.records += records;
    state.missing += group.missing;
    may_be_run ? state.assign(hashes) : state.add_hashes(hashes, rules);
    merged.state_bytes += sizeof(State) + state.memory_bytes();
  }

  uint64_t multiplier_ = detail::fresh_multiplier();
  int shift_ = 0;
  size_t mask_ = 0;
  detail::AlignedVector<uint32_t> slots_;
  std::vector<Group> groups_;  // By id, like the tallies.
  std::vector<Tally> tallies_;
  detail::AlignedVector<uint32_t> ids_;  // Of each record.
  uint32_t* next_id_ = nullptr;
  detail::AlignedVector<uint64_t> hashes_;
};

}  // namespace

char* RecordPages::append(size_t size, size_t count, detail::PagePool& pool) {
  const size_t needed = size + RunList::kSlack;
  if (pages.empty() || needed > pages.back()->capacity - pages.back()->size) [[unlikely]] {
    const bool is_short = bytes + size < detail::KeyPage::kUsualCapacity / 4;
    pages.push_back(is_short ? pool.take_exactly(std::max(needed, 2 * bytes)) : pool.take(needed));
  }
  detail::KeyPage& page = *pages.back();
  page.records += count;
  records += count;
  bytes += size;
  return page.begin() + std::exchange(page.size, page.size + size);
}

void RecordPages::append(detail::PagePool::Page page) {
  pages.push_back(std::move(page));
  records += pages.back()->records;
  bytes += pages.back()->size;
}

RunList merge_runs(RunList& kept, RunList& queued, const StateRules& rules,
                   detail::PagePool& pool) {
  constexpr size_t kKeptScratch = size_t{8} << 20;
  thread_local RunMerger merger;
  RunList merged = merger.merge(kept, queued, rules, pool);
  if (merger.memory_bytes() > kKeptScratch) merger = RunMerger();
  return merged;
}

}  // namespace nuniq
