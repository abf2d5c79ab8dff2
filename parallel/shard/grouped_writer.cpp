// How the rows of a thread reach the groups of a table.
//
// While the groups are few, the thread numbers them and gathers the hashes of each in a buffer, so
// that the table gets long runs. When it has met more than it has room for, or has left most of
// them behind, it empties the buffers and begins again. If the groups had few rows each, it goes on
// for a while without buffers, and each row or stretch of like rows is a run.
#include "core/group/group_finder.hpp"
#include "parallel/shard/group_buffers.hpp"
#include "parallel/shard/table_writer.hpp"

namespace nuniq {
namespace {

class GroupedWriter final : public TableWriter {
 public:
  explicit GroupedWriter(SharedTable& shared)
      : shared_(shared), runs_(shared.table, shared.workers.count() * shared.columns) {}

  void add(const Column& values, std::span<const Column> groups,
           std::span<const int64_t> periods) override {
    const size_t rows = values.size;
    if (rows == 0) return;
    const KeyReader::Hashes hashes = keys_.hashes(
        values, [&](const KeyBatch& keys, uint64_t* out) { shared_.table.hash(keys, out); });
    if (unbuffered_rows_left_ > 0 || shared_.columns > kMostColumns ||
        rows > GroupFinder::kMostIds / 2) {
      unbuffered_rows_left_ -= std::min(unbuffered_rows_left_, rows);
      read_labels(groups, periods, rows, [&](const LabelRuns& some) { runs_.add(some, hashes); });
      return;
    }
    if (!buffers_) {
      finder_.emplace(shared_.own_rules.spec.kind == Kind::exact);
      buffers_.emplace(shared_, *finder_, runs_, allowance());
    }
    buffers_->add(find_groups(groups, periods, rows), hashes, rows);
    buffered_rows_ += rows;
    rows_since_check_ += rows;
    if (has_too_many_groups() || has_left_groups_behind()) begin_again();
  }

  void flush() override {
    shared_.table.add_traits(keys_.traits());
    if (buffers_) buffers_->flush();
    runs_.flush();
  }

  bool holds_much() const override {
    return runs_.holds_much() || (buffers_ && buffers_->holds_much());
  }

 private:
  /// With more, there is no memory for each to have buffers.
  static constexpr size_t kMostColumns = 256;
  static constexpr size_t kMostGroups = size_t{1} << 16;
  /// Their runs are cheap, so buffers pay only while they stay in the cache.
  static constexpr size_t kMostWordGroups = 12288;

  /// The memory for the groups' labels, and again for their buffers.
  size_t allowance() const {
    constexpr size_t kSpareBytes = size_t{16} << 20;  // For all threads together.
    const size_t spare = std::min(kSpareBytes, shared_.table.budget()->limit() / 32);
    const size_t of_thread = kBytesPerThread / 2 + spare / shared_.workers.count();
    return of_thread / shared_.columns;
  }

  bool has_too_many_groups() const {
    return finder_->size() > (finder_->has_text() ? kMostGroups : kMostWordGroups) ||
           finder_->memory_bytes() + GroupBuffers::kBytesPerGroup * finder_->size() > allowance();
  }

  /// In input that is ordered by time or by some of the columns, most groups never come again.
  bool has_left_groups_behind() {
    constexpr size_t kRowsPerCheck = size_t{1} << 17;
    if (rows_since_check_ < kRowsPerCheck + 32 * finder_->size()) return false;
    rows_since_check_ = 0;
    return buffers_->holds_much() && buffers_->is_mostly_idle();
  }

  /// A finder that has thrown may lack labels, but those that its buffers need are there.
  const uint32_t* find_groups(std::span<const Column> groups, std::span<const int64_t> periods,
                              size_t rows) {
    try {
      return finder_->find(groups, periods, rows);
    } catch (...) {
      begin_again();
      throw;
    }
  }

  void begin_again() {
    constexpr size_t kRowsThatPay = 8;  // For each group.
    constexpr size_t kLongestPause = 512;
    buffers_->flush();
    const bool has_paid = buffered_rows_ >= kRowsThatPay * finder_->size();
    pause_ = has_paid ? 0 : std::clamp<size_t>(4 * pause_, 32, kLongestPause);
    unbuffered_rows_left_ = pause_ * std::exchange(buffered_rows_, 0);
    buffers_.reset();
    finder_.reset();
  }

  SharedTable& shared_;
  KeyReader keys_;
  RunWriter runs_;
  std::optional<GroupFinder> finder_;
  std::optional<GroupBuffers> buffers_;
  size_t buffered_rows_ = 0;
  size_t rows_since_check_ = 0;
  size_t pause_ = 0;  // The rows that go without buffers, for each that was tried with them.
  size_t unbuffered_rows_left_ = 0;
};

}  // namespace

std::unique_ptr<TableWriter> make_grouped_writer(SharedTable& shared) {
  return std::make_unique<GroupedWriter>(shared);
}

}  // namespace nuniq
