#include "core/read/memory/memory_scan.hpp"

#include "core/base/text.hpp"
#include "core/column/values.hpp"

namespace nuniq {
namespace {

struct MemoryRows final : Scan::Unit {
  size_t first = 0;
  size_t end = 0;
  std::vector<Column> columns;
};

class MemoryScan final : public Scan {
 public:
  MemoryScan(std::span<const ChunkedColumn* const> columns, size_t unit_rows)
      : columns_(columns), size_(columns.empty() ? 0 : columns[0]->size()), unit_rows_(unit_rows) {}

  bool is_small() const override { return size_ <= unit_rows_; }

  bool claim(std::unique_ptr<Unit>& unit, Deadline /*deadline*/) override {
    if (dynamic_cast<MemoryRows*>(unit.get()) == nullptr) unit = std::make_unique<MemoryRows>();
    auto& rows = static_cast<MemoryRows&>(*unit);
    rows.first = claimed_;
    rows.end = claimed_ = std::min(claimed_ + unit_rows_, size_);
    return claimed_ == size_;
  }

  // A batch ends where a chunk of any column does.
  void read(Unit& unit, size_t /*batch_bytes*/, Report& report, const Consumer& consume) override {
    auto& rows = static_cast<MemoryRows&>(unit);
    for (bool wanted = true; wanted && rows.first < rows.end;) {
      size_t size = std::min(rows.end - rows.first, kBatchRows);
      rows.columns.clear();
      for (const ChunkedColumn* column : columns_)
        size = std::min(size, rows.columns.emplace_back(column->from(rows.first)).size);
      for (Column& column : rows.columns) column.size = size;
      report.records += size;
      wanted = consume({.rows = size, .columns = rows.columns, .first_offset = report.lines});
      report.lines += size;
      rows.first += size;
    }
  }

  std::string location(uint64_t lines) const override { return concat("row ", lines + 1); }

 private:
  std::span<const ChunkedColumn* const> columns_;
  size_t size_;
  size_t unit_rows_;
  size_t claimed_ = 0;
};

}  // namespace

std::unique_ptr<Scan> make_memory_scan(std::span<const ChunkedColumn* const> columns,
                                       size_t unit_rows) {
  return std::make_unique<MemoryScan>(columns, unit_rows);
}

}  // namespace nuniq
