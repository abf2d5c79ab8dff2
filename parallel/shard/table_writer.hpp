#pragma once

#include <memory>

#include "core/column/keys.hpp"
#include "parallel/shard/shared_table.hpp"

namespace nuniq {

/// One thread's side of a `SharedTable`.
class TableWriter {
 public:
  /// What a thread's writers may together spend on speed, outside the budget.
  static constexpr size_t kBytesPerThread = size_t{4} << 20;

  TableWriter() = default;
  TableWriter(const TableWriter&) = delete;
  TableWriter& operator=(const TableWriter&) = delete;
  virtual ~TableWriter() = default;

  /// Each column has one entry a row.
  virtual void add(const Column& values, std::span<const Column> groups,
                   std::span<const int64_t> periods) = 0;
  /// Gives the table all that has been added.
  virtual void flush() = 0;
  /// Whether that is worth a thread.
  virtual bool holds_much() const = 0;
};

std::unique_ptr<TableWriter> make_ungrouped_writer(SharedTable& shared);
std::unique_ptr<TableWriter> make_grouped_writer(SharedTable& shared);

}  // namespace nuniq
