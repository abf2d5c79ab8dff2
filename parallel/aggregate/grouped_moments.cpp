// The moments of each group and period. The threads hash the keys and find their groups, and the
// cells are then given the hashes in the order of the input, which a sample needs. A cell only
// lists its hashes until they take about as much memory as its sketches would, and is exact until
// then.
#include <unordered_map>

#include "core/column/keys.hpp"
#include "core/column/spelling.hpp"
#include "core/group/counts_data.hpp"
#include "parallel/aggregate/moment_sketches.hpp"

namespace nuniq {
namespace {

class GroupedMoments final : public MomentsAggregate {
 public:
  GroupedMoments(MomentPlan given, ColumnLabels column_labels, const Workers& workers,
                 const DateOrder& date_order)
      : MomentsAggregate(std::move(given), std::move(column_labels), workers),
        date_order_(date_order) {}

  std::unique_ptr<Local> make_local() override { return std::make_unique<Hasher>(*this); }

  // Samples cannot be merged, so rows wait here for as long as their periods may be provisional.
  void commit(OrderedWords& ordered) override {
    const std::lock_guard lock(committing_);
    if (date_order_.is_known()) {
      add_waiting_rows();
      add_rows(ordered);
    } else {
      for (const auto& words : waiting_.emplace_back(ordered))
        waiting_memory_.resize(waiting_memory_.bytes() + words.size() * sizeof(uint64_t));
    }
  }

  void combine(std::span<Local* const> /*locals*/, const ForEach& /*for_each*/) override {}

  // Counts that have no keys put the labels in order, and add the empty periods.
  void finalize(const ForEach& /*for_each*/) override {
    add_waiting_rows();
    const InputOptions& input = plan.options.input;
    auto data = std::make_unique<detail::CountsData>(
        Shape{.by = input.by, .every = input.every, .time_zone = input.time_zone}, SketchSpec(),
        true, budget);
    const std::optional<Calendar> calendar = data->calendar;
    std::unordered_map<std::string, const std::vector<Cell>*> by_label;
    for (const auto& [address, cells] : cells_) {
      std::string label(groups_.key(address.first));
      if (calendar) label::append_period(address.second, label);
      data->tables[0]->put(label, State());
      by_label.emplace(std::move(label), &cells);
    }
    const Counts rows = detail::CountsData::wrap(std::move(data));
    for (Diagnostic& warning : rows.check({})) result.remarks.add(std::move(warning));
    const Cell empty;
    for (size_t column = 0; column < labels.size(); ++column) {
      rows.for_each({}, [&](const Result& row) {
        std::string label;
        for (const auto& member : row.group) label::append(member, label);
        if (calendar) label::append_period(calendar->period_of(*row.start), label);
        const auto found = by_label.find(label);
        append_results(column, row, found == by_label.end() ? empty : (*found->second)[column]);
      });
    }
  }

 private:
  static constexpr size_t kMostListed = Counter::kExactLimit;
  /// A row is three words: the number of its group, its period, and its key's hash or number.
  static constexpr size_t kWordsPerRow = 3;
  static constexpr uint64_t kMissingKey = uint64_t{1} << 63;  // A flag in the first word.

  class Hasher final : public Local {
   public:
    explicit Hasher(GroupedMoments& shared) : shared_(shared), readers_(shared.labels.size()) {}

    void update(const KeyRows& rows, OrderedWords& ordered, const RejectKey& /*reject*/) override {
      const MomentOptions& options = shared_.plan.options;
      const KeyReader::Hashes hashes =
          readers_[rows.result_column].hashes(rows.keys, [&](const KeyBatch& keys, uint64_t* out) {
            options.exact ? shared_.key_numbers_.add(keys, out)
                          : keys.hash_in_place(options.seed, out);
          });
      const uint64_t* groups = number_groups(rows);
      ordered.resize(readers_.size());
      for (size_t i = 0; i < rows.keys.size; ++i) {
        const bool is_missing = hashes.missing != nullptr && hashes.missing[i] != 0;
        std::vector<uint64_t>& words = ordered[rows.result_column];
        words.push_back(groups[i] | (is_missing ? kMissingKey : 0));
        words.push_back(rows.periods.empty() ? 0 : static_cast<uint64_t>(rows.periods[i]));
        words.push_back(hashes.values[i]);
      }
    }

   private:
    const uint64_t* number_groups(const KeyRows& rows) {
      std::vector<Slices> members;
      spelled_.resize(rows.groups.size());
      for (const Column& group : rows.groups)
        members.push_back(spell(flatten(group, indices_), spelled_[members.size()]));
      labels_.write(rows.keys.size, [&](size_t i, std::string& out) {
        for (const Slices& member : members) label::append(label::member_of(member, i), out);
        return true;
      });
      uint64_t* numbers = room_for(numbers_, rows.keys.size);
      shared_.group_numbers_.add(labels_.slices().keys(KeyTraits::text), numbers);
      return numbers;
    }

    GroupedMoments& shared_;
    std::vector<KeyReader> readers_;
    std::vector<TextBuffer> spelled_;
    std::vector<uint32_t> indices_;
    TextBuffer labels_;
    std::vector<uint64_t> numbers_;
  };

  struct Cell {
    uint64_t records = 0;
    uint64_t missing = 0;
    std::vector<uint64_t> listed;  // Those that the sketches do not have yet.
    std::unique_ptr<MomentSketches> sketches;
  };

  using Address = std::pair<uint64_t, int64_t>;  // The number of a group, and a period.

  struct HashAddress {
    size_t operator()(const Address& address) const {
      return address.first * 0x9e3779b97f4a7c15 + static_cast<uint64_t>(address.second);
    }
  };

  void add_waiting_rows() {
    for (const OrderedWords& ordered : std::exchange(waiting_, {})) add_rows(ordered);
    waiting_memory_.resize(0);
  }

  void add_rows(const OrderedWords& ordered) {
    constexpr size_t kBytesPerCell = sizeof(Cell) + 128;
    size_t bytes = cell_memory_.bytes();
    for (size_t column = 0; column < ordered.size(); ++column) {
      for (size_t at = 0; at < ordered[column].size(); at += kWordsPerRow) {
        const uint64_t* row = &ordered[column][at];
        const Address address(row[0] & ~kMissingKey,
                              date_order_.resolve(static_cast<int64_t>(row[1])));
        const auto [found, is_new] = cells_.try_emplace(address, labels.size());
        if (is_new) bytes += kBytesPerCell * labels.size();
        Cell& cell = found->second[column];
        ++cell.records;
        if ((row[0] & kMissingKey) != 0) {
          ++cell.missing;
        } else {
          bytes += add_hash(row[2], cell);
        }
      }
    }
    cell_memory_.resize(bytes);
  }

  /// Returns the bytes by which the cell has grown.
  size_t add_hash(uint64_t hash, Cell& cell) {
    const size_t capacity = cell.listed.capacity();
    cell.listed.push_back(hash);
    size_t growth = (cell.listed.capacity() - capacity) * sizeof hash;
    if (cell.listed.size() <= kMostListed) return growth;
    if (!cell.sketches) {
      cell.sketches = std::make_unique<MomentSketches>(plan, budget);
      growth += plan.cost().shared;
    }
    give_listed(cell.listed, *cell.sketches);
    cell.listed.clear();
    return growth;
  }

  static void give_listed(std::span<const uint64_t> hashes, MomentSketches& sketches) {
    sketches.add_to_mergeable(hashes, KeyTraits::none);
    if (sketches.sampler) sketches.sampler->add_hashes(hashes);
    if (sketches.exact) sketches.exact->add_hashes(hashes);
  }

  void append_results(size_t column, const Result& row, const Cell& cell) {
    MomentSketches sketches;
    if (cell.sketches) {
      sketches = *cell.sketches;
    } else {
      sketches.exact.emplace(budget);
    }
    give_listed(cell.listed, sketches);
    const Moment label{labels[column], 0,         {},        {},     cell.records,
                       cell.missing,   row.group, row.start, row.end};
    sketches.append_results(plan, label, result.results);
  }

  const DateOrder& date_order_;
  detail::KeyStore groups_{budget, false};
  detail::SharedKeys group_numbers_{groups_};
  detail::KeyStore keys_{budget, false};
  detail::SharedKeys key_numbers_{keys_};

  std::mutex committing_;                                              // Guards the rest.
  std::unordered_map<Address, std::vector<Cell>, HashAddress> cells_;  // A cell for each column.
  detail::MemoryShare cell_memory_{budget};
  std::vector<OrderedWords> waiting_;
  detail::MemoryShare waiting_memory_{budget};
};

}  // namespace

std::unique_ptr<MomentsAggregate> make_grouped_moments(MomentPlan plan, ColumnLabels labels,
                                                       const Workers& workers,
                                                       const DateOrder& date_order) {
  return std::make_unique<GroupedMoments>(std::move(plan), std::move(labels), workers, date_order);
}

}  // namespace nuniq
