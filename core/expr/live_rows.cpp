#include "core/expr/live_rows.hpp"

#include <utility>

namespace nuniq {

void LiveRows::begin_batch(const Batch& batch, Report& report) {
  batch_ = &batch;
  report_ = &report;
  reported_.clear();
}

void LiveRows::begin_query() {
  selection_.reset(batch_->rows);
  dropped_.clear();
  passed_elements_.clear();
}

Column LiveRows::of(const Column& column) {
  const auto found =
      column.rows == nullptr ? passed_elements_.end() : passed_elements_.find(column.list);
  return selection_.of(column, found == passed_elements_.end() ? nullptr : found->second.data());
}

bool LiveRows::drop(size_t batch_row) {
  dropped_.resize(batch_->rows);
  reported_.resize(batch_->rows);
  dropped_[batch_row] = 1;
  return std::exchange(reported_[batch_row], 1) == 0;
}

void LiveRows::reject(size_t batch_row, const Reason& reason) {
  if (drop(batch_row)) report_->reject(batch_->offset_of(batch_row), reason);
}

size_t LiveRows::filter(const Column& flags) {
  const auto* passes = static_cast<const uint8_t*>(flags.data);
  if (flags.rows != nullptr) {
    std::vector<uint8_t>& passed =
        passed_elements_.try_emplace(flags.list, flags.size, 1).first->second;
    has_element_.assign(batch_->rows, 0);
    for (size_t i = 0; i < flags.size; ++i) {
      passed[i] &= passes[i];
      has_element_[flags.rows[i]] |= passed[i];
    }
    for (size_t row = 0; row < size(); ++row) has_element_[row] = has_element_[batch_row(row)];
    passes = has_element_.data();
  }
  size_t rows = size();
  if (has_dropped_rows()) {
    selection_.narrow([&](size_t row) {
      rows -= dropped_[batch_row(row)];
      return passes[row] != 0 && dropped_[batch_row(row)] == 0;
    });
    dropped_.clear();
  } else {
    selection_.narrow_to(passes);
  }
  return rows - size();
}

}  // namespace nuniq
