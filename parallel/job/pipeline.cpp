#include "parallel/job/pipeline.hpp"

#include "core/base/text.hpp"

namespace nuniq {

bool Pipeline::pump(Deadline deadline, Workers& workers) {
  paused_ = false;
  const size_t threads = scan_.is_small() ? 1 : workers.count();
  workers.for_each(threads, [&](size_t) {
    std::unique_ptr<ScratchPool::Scratch> scratch = pool_.take();
    while (Outcome* outcome = claim(*scratch, deadline, threads)) {
      if (!outcome->error) count(*scratch, *outcome);
      hand_in(*outcome);
    }
    pool_.give_back(std::move(scratch));
  });
  if (error_) std::rethrow_exception(error_);
  return claimed_last_;
}

// Neither this nor `count` may throw: an earlier unit may have an earlier error.
Pipeline::Outcome* Pipeline::claim(ScratchPool::Scratch& scratch, Deadline deadline,
                                   size_t threads) {
  constexpr size_t kOutcomesPerThread = 8;
  const std::lock_guard claiming(claiming_);
  committed_.wait_until_passed(claimed_ - std::min(claimed_, kOutcomesPerThread * threads));
  if (claimed_last_ || paused_ || failed_) return nullptr;
  std::unique_lock queueing(queueing_);
  spare_hashes_.reserve(kOutcomesPerThread * threads + 1);  // So that `hand_in` cannot throw.
  Outcome& outcome = outcomes_.emplace_back();
  if (!spare_hashes_.empty()) {
    outcome.ordered = std::move(spare_hashes_.back());
    spare_hashes_.pop_back();
  }
  queueing.unlock();
  ++claimed_;
  try {
    if (claimed_ == 1) scratch.normaliser.begin_input();
    claimed_last_ = scan_.claim(scratch.unit, deadline);
  } catch (...) {
    outcome.error = std::current_exception();
    claimed_last_ = true;
  }
  paused_ = Clock::now() >= deadline && !scan_.is_small();
  return &outcome;
}

void Pipeline::count(ScratchPool::Scratch& scratch, Outcome& outcome) {
  try {
    const RejectRow reject = [&](size_t row, std::string_view reason) {
      outcome.report.reject(scratch.normaliser.place_of_result(row),
                            [&] { return std::string(reason); });
    };
    scan_.read(*scratch.unit, sink_.batch_bytes(), outcome.report, [&](const Batch& scanned) {
      const Batch batch = scratch.normaliser.normalise(scanned, rules_, outcome.report);
      if (failed_ || (outcome.report.first_fault && !rules_.options.skip_bad)) return false;
      if (batch.rows > 0 && !batch.values.empty()) sink_.consume(batch, outcome.ordered, reject);
      return true;
    });
  } catch (...) {
    outcome.error = std::current_exception();
  }
}

/// Commits all that are ready, unless another thread is at it. No thread waits for its turn here.
void Pipeline::hand_in(Outcome& outcome) {
  std::unique_lock queueing(queueing_);
  outcome.is_ready = true;
  if (std::exchange(is_committing_, true)) return;
  while (!outcomes_.empty() && outcomes_.front().is_ready) {
    Outcome& next = outcomes_.front();
    queueing.unlock();
    commit(next);
    for (std::vector<uint64_t>& hashes : next.ordered) hashes.clear();
    queueing.lock();
    if (!next.ordered.empty()) spare_hashes_.push_back(std::move(next.ordered));
    outcomes_.pop_front();
    committed_.pass();
  }
  is_committing_ = false;
}

void Pipeline::commit(Outcome& outcome) {
  if (failed_) return;
  try {
    add_report(outcome.report);
    try {
      if (outcome.error) std::rethrow_exception(outcome.error);
    } catch (const DataError& bad) {
      throw DataError(at_line(0, bad.what()));
    }
    sink_.commit(outcome.ordered);
  } catch (...) {
    error_ = std::current_exception();
    failed_ = true;
  }
}

void Pipeline::add_report(Report& report) {
  if (report.first_fault &&
      (!report.fatal_fault || report.first_fault->place <= report.fatal_fault->place)) {
    report.first_fault->reason = at_line(report.first_fault->place, report.first_fault->reason);
    if (!rules_.options.skip_bad)
      throw DataError(report.first_fault->reason + " (`skip_bad` passes over such records)");
  }
  if (report.fatal_fault)
    throw DataError(at_line(report.fatal_fault->place, report.fatal_fault->reason));
  if (!total_.first_fault) total_.first_fault = std::move(report.first_fault);
  if (!total_.unlisted_field) total_.unlisted_field = std::move(report.unlisted_field);
  // That one holds only for the last unit that has any rows.
  if (report.records > 0)
    std::erase_if(total_.doubts,
                  [](const Sighting& each) { return each.doubt == Doubt::last_row; });
  for (const auto& [doubt, place, where] : report.doubts) {
    if (!total_.has(doubt)) total_.doubts.push_back({doubt, 0, scan_.place(total_.lines + place)});
  }
  total_.lines += report.lines;
  total_.records += report.records;
  total_.bad_records += report.bad_records;
  total_.without_time += report.without_time;
  total_.filtered += report.filtered;
  total_.unfit.resize(rules_.conditions.size());
  for (size_t i = 0; i < report.unfit.size(); ++i) total_.unfit[i] += report.unfit[i];
  total_.bad_extra_lines += report.bad_extra_lines;
  total_.found.resize(std::max(total_.found.size(), report.found.size()));
  for (size_t i = 0; i < report.found.size(); ++i) total_.found[i] |= report.found[i];
}

std::string Pipeline::at_line(uint64_t lines, std::string_view reason) const {
  return concat(scan_.place(total_.lines + lines), ": ", reason);
}

}  // namespace nuniq
