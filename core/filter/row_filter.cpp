#include "core/filter/row_filter.hpp"

namespace nuniq {
namespace {

/// It is written only once, so that the threads can share its cache line.
void set_once(std::atomic<bool>& flag) {
  if (!flag.load(std::memory_order_relaxed)) flag = true;
}

}  // namespace

RowFilter::RowFilter(std::span<const Condition> conditions) : conditions_(conditions) {
  for (const Condition& condition : conditions) comparers_.emplace_back(condition);
}

void RowFilter::narrow(std::span<const Column> columns, RowSelection& rows,
                       std::vector<uint64_t>& unfit) {
  elements_.clear();
  unfit.resize(conditions_.size());
  for (size_t c = 0; c < conditions_.size() && rows.size() > 0; ++c) {
    set_once(conditions_[c].outcome->any_tested);
    const bool is_list = columns[c].rows != nullptr;
    const Column column = is_list ? columns[c] : rows.of(columns[c]);
    const uint8_t* orders = comparers_[c].order(column);
    const uint8_t accepted = conditions_[c].accepted;
    uint8_t any = 0;  // Few batches have one, and this is the faster loop.
    for (size_t i = 0; i < column.size; ++i) any |= orders[i];
    if (any >= Order::kUnfit) unfit[c] += std::count(orders, orders + column.size, Order::kUnfit);
    if (!is_list) {
      rows.narrow([=](size_t i) { return (orders[i] & accepted) != 0; });
      continue;
    }
    std::vector<uint8_t>& passed = elements_.try_emplace(column.list, column.size, 1).first->second;
    has_element_.assign(column.rows[column.size - 1] + 1, 0);
    for (size_t i = 0; i < column.size; ++i)
      has_element_[column.rows[i]] |= passed[i] &= (orders[i] & accepted) != 0 ? 1 : 0;
    rows.narrow([&](size_t i) { return has_element_[rows[i]] != 0; });
  }
  if (rows.size() == 0) return;
  for (const Condition& condition : conditions_) set_once(condition.outcome->any_passed);
}

Column RowFilter::passed(const Column& column, RowSelection& rows) const {
  const auto found = column.rows == nullptr ? elements_.end() : elements_.find(column.list);
  return rows.of(column, found == elements_.end() ? nullptr : found->second.data());
}

}  // namespace nuniq
