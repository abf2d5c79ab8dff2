// The scan of a Parquet file. Its units are ranges of rows:
//
//     claim                              read
//     in order: statistics and the       in parallel: pages are fetched, checked, decompressed and
//     headers of pages                   decoded, a batch at a time
//
// No array is built. A batch points into the page, or at the indices of its dictionary.
#include <map>

#include "core/read/parquet/errors.hpp"
#include "core/read/parquet/path_reader.hpp"
#include "core/read/parquet/pruning.hpp"
#include "core/read/parquet/row_ranges.hpp"
#include "core/read/scan/file_format.hpp"

namespace nuniq::parquet {
namespace {

constexpr size_t kLargestPage = size_t{256} << 20;

struct Rows final : Scan::Unit {
  RowRange range;
  /// The rows before the range that cannot pass the filter.
  uint64_t pruned = 0;

  std::deque<LeafReader> readers;
  std::deque<PathReader> path_readers;
  std::vector<Entries> entries;
  std::vector<Entries> keys;
  std::vector<Column> values;   // For each column of the schema.
  std::vector<Column> columns;  // Those of the batch.
};

class ParquetScan final : public Scan {
 public:
  ParquetScan(const File& file, const Request& request, size_t chunk_bytes, Schema& schema)
      : file_(file),
        predicate_(request.predicate),
        largest_page_(std::max(kLargestPage, request.options.max_record)),
        schema_(schema),
        footer_(file),
        paths_(select_columns(footer_.leaves(), request, schema)),
        range_bytes_(2 * chunk_bytes) {
    for (const std::optional<Path>& path : paths_) {
      if (!path) continue;
      want(path->leaf);
      for (const Path::Lookup& lookup : path->lookups) want(lookup.map.key_leaf);
    }
    // Even with no column to read, the footer's number of rows is checked against one.
    if (leaves_.empty() && !footer_.leaves().empty()) checked_leaves_ = {0};
    const uint32_t list = schema.columns.empty() ? 0 : schema.columns[0].list;
    elements_are_rows_ =
        list != 0 && std::ranges::all_of(schema.columns, [&](const ScanColumn& column) {
          return column.list == list && column.presence == ScanColumn::Presence::present;
        });
    // This also refuses a wrong call, even if no row is read.
    has_no_match_ = !may_match(nullptr);
  }

  bool is_small() const override {
    return file_.size() < kSmallFile && footer_.rows() < kSmallFile;
  }

  std::optional<double> share_claimed() const override {
    return footer_.row_groups() == 0 ? 1
                                     : (static_cast<double>(next_group_) - ranges_.share_left()) /
                                           static_cast<double>(footer_.row_groups());
  }

  bool claim(std::unique_ptr<Unit>& unit, Deadline /*deadline*/) override {
    if (dynamic_cast<Rows*>(unit.get()) == nullptr) unit = std::make_unique<Rows>();
    auto& rows = static_cast<Rows&>(*unit);
    rows.range = {};
    rows.pruned = 0;
    while (ranges_.done() && next_group_ < footer_.row_groups()) rows.pruned += begin_row_group();
    if (rows.pruned == 0 && !ranges_.done()) rows.range = ranges_.next(range_bytes_);
    return ranges_.done() && next_group_ == footer_.row_groups();
  }

  void read(Unit& unit, size_t /*batch_bytes*/, Report& report, const Consumer& consume) override {
    auto& rows = static_cast<Rows&>(unit);
    report.lines = report.pruned = rows.pruned;
    report.found.resize(paths_.size());
    RowRange& range = rows.range;
    if (range.first == range.end) return;
    rows.readers.resize(leaves_.size());
    rows.entries.resize(leaves_.size());
    rows.path_readers.resize(paths_.size());
    rows.values.resize(paths_.size());
    for_each_leaf([&](size_t i, const Leaf& leaf) {
      rows.readers[i].seek(leaf, std::move(range.pages[i]), range.first, in_lists(leaf));
    });
    for (bool wanted = true; wanted && range.first < range.end;) {
      Batch batch = read_batch(rows, report);
      batch.first_offset = report.lines;
      range.first += batch.rows;
      report.records += batch.rows;
      wanted = consume(batch);
      report.lines += batch.rows;
    }
  }

  std::string location(uint64_t lines) const override {
    return concat(file_.name(), ", ", elements_are_rows_ ? "element " : "row ", lines + 1);
  }

 private:
  static constexpr size_t kSmallFile = size_t{128} << 10;

  void want(size_t leaf) {
    if (slots_.emplace(leaf, leaves_.size()).second) leaves_.push_back(leaf);
  }
  const Leaf& leaf_of(size_t column) const { return footer_.leaves()[paths_[column]->leaf]; }
  bool in_lists(const Leaf& leaf) const { return leaf.max_repetition > 0 && !elements_are_rows_; }

  template <class Step>
  void for_each_leaf(const Step& step) const {
    for (size_t i = 0; i < leaves_.size(); ++i) {
      const Leaf& leaf = footer_.leaves()[leaves_[i]];
      reading(leaf, [&] { step(i, leaf); });
    }
  }

  /// Without a row group, it goes by the types and the constants alone.
  bool may_match(const RowGroup* group) const {
    std::deque<ChunkStatistics> statistics;
    const auto range_of = [&](size_t projected) -> ColumnRange {
      const size_t column = schema_.sources[projected];
      const std::optional<Path>& path = paths_[column];
      if (!path) return {.form = schema_.columns[column].constant->column(1)};
      const Leaf& leaf = leaf_of(column);
      if (leaf.is_always_null) return {.form = leaf.form, .may_have_values = false};
      if (group == nullptr || !path->lookups.empty()) return {.form = leaf.form};
      return statistics.emplace_back(leaf, group->chunks[slots_.at(path->leaf)]).range();
    };
    return predicate_ == nullptr || predicate_->may_pass(range_of);
  }

  /// Returns the number of its rows if none of them can pass the filter.
  uint64_t begin_row_group() {
    const RowGroup group =
        footer_.row_group(next_group_++, leaves_.empty() ? checked_leaves_ : leaves_);
    if (group.rows == 0) return 0;
    const uint64_t rows = elements_are_rows_ ? group.chunks[0].entries : group.rows;
    if (has_no_match_ || !may_match(&group)) return rows;
    std::vector<RowRanges::Source> sources;
    for_each_leaf([&](size_t i, const Leaf& leaf) {
      sources.push_back({&leaf, {file_, leaf, group.chunks[i], largest_page_}, in_lists(leaf)});
    });
    ranges_ = RowRanges(std::move(sources), rows);
    return 0;
  }

  Batch read_batch(Rows& rows, Report& report) const {
    size_t count = std::min<uint64_t>(rows.range.end - rows.range.first, kBatchRows);
    for_each_leaf([&](size_t i, const Leaf& /*leaf*/) {
      count = std::min(count, rows.readers[i].rows_ahead());
    });
    for_each_leaf([&](size_t i, const Leaf& leaf) {
      rows.entries[i] = {rows.readers[i].read(count), {}};
      if (in_lists(leaf)) rows.entries[i].repetitions = rows.readers[i].repetitions();
    });
    for (size_t i = 0; i < paths_.size(); ++i) {
      if (!paths_[i]) continue;
      rows.keys.clear();
      for (const Path::Lookup& lookup : paths_[i]->lookups)
        rows.keys.push_back(rows.entries[slots_.at(lookup.map.key_leaf)]);
      rows.values[i] = reading(leaf_of(i), [&] {
        return rows.path_readers[i].read(*paths_[i], rows.entries[slots_.at(paths_[i]->leaf)],
                                         rows.keys, report.found[i]);
      });
    }
    return schema_.batch(count, rows.columns, [&](size_t i) { return rows.values[i]; });
  }

  const File& file_;
  const Predicate* predicate_;
  size_t largest_page_;
  const Schema& schema_;
  Footer footer_;
  std::vector<std::optional<Path>> paths_;
  size_t range_bytes_;
  std::vector<size_t> leaves_;      // Those that are read.
  std::map<size_t, size_t> slots_;  // Of each in `leaves_`.
  std::vector<size_t> checked_leaves_;
  /// All columns are of the same list, so its rows need not be found.
  bool elements_are_rows_ = false;
  bool has_no_match_ = false;

  size_t next_group_ = 0;
  RowRanges ranges_;
};

std::unique_ptr<Scan> make_scan(const File& file, const Request& request, size_t chunk_bytes,
                                Schema& schema) {
  return std::make_unique<ParquetScan>(file, request, chunk_bytes, schema);
}

bool recognises(const Sample& sample, const Projection& /*projection*/) {
  return is_parquet(sample.text, sample.file_name);
}

}  // namespace
}  // namespace nuniq::parquet

const nuniq::FileFormat nuniq::kParquetFormat{.recognises = parquet::recognises,
                                              .make_scan = parquet::make_scan,
                                              .title = "Parquet",
                                              .has_default_column = true};
