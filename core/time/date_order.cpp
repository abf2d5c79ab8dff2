#include "core/time/date_order.hpp"

#include <nuniq/error.hpp>

namespace nuniq {

// If both orders come to be seen, the job fails, so it does no harm to trust the first.
int64_t DateOrder::period_of(std::optional<int64_t> day_first, std::optional<int64_t> month_first) {
  if (!month_first && !day_first_seen_) day_first_seen_ = true;
  if (!day_first && !month_first_seen_) month_first_seen_ = true;
  if (day_first && day_first_seen_) return *day_first;
  if (month_first && month_first_seen_) return *month_first;
  const std::lock_guard lock(mutex_);
  const auto [found, is_new] = provisional_.try_emplace(Readings{*day_first, *month_first},
                                                        kFirstProvisional + std::ssize(readings_));
  if (is_new) readings_.push_back(found->first);
  has_provisional_ = true;
  return found->second;
}

bool DateOrder::is_known() const {
  return day_first_seen_ != month_first_seen_ || (!day_first_seen_ && !has_provisional_);
}

void DateOrder::check() const {
  if (is_known()) return;
  throw DataError(Diagnostic{day_first_seen_ ? DiagnosticCode::mixed_date_orders
                                             : DiagnosticCode::unknown_date_order});
}

int64_t DateOrder::resolve(int64_t period) const {
  if (!is_provisional(period)) return period;
  const std::lock_guard lock(mutex_);
  const Readings& readings = readings_.at(static_cast<size_t>(period - kFirstProvisional));
  return day_first_seen_ ? readings.first : readings.second;
}

}  // namespace nuniq
