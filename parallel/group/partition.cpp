#include "parallel/group/partition.hpp"

#include <algorithm>
#include <utility>

namespace nuniq {
namespace {

// The lists of so many cells are asked for together.
constexpr size_t kStep = 16;

}  // namespace

void Partition::make_cells(size_t count) {
  // The allocator's overhead, and a share of the inbox.
  constexpr size_t kBesideEachCell = 16 + 16;
  if (count <= cells_.size()) return;
  account(0, (count - cells_.size()) * (sizeof(Cell) + kBesideEachCell));
  cells_.resize(count);
}

// The budget hears of it in steps that are rare enough to be free.
void Partition::account(size_t before, size_t after) {
  bytes_ = std::max(bytes_ + after, before) - before;
  if (bytes_ > share_.bytes() || bytes_ < share_.bytes() / 2) share_.resize(bytes_ + bytes_ / 16);
}

void Partition::take(Inbox& inbox, const CellRules& rules) {
  struct Mail {
    uint64_t place = 0;  // First the number of its hashes, then their start, and at last their end.
    uint64_t missing = 0;
  };
  thread_local std::vector<Mail> all_mail;
  thread_local std::vector<uint64_t> all_hashes;
  all_mail.assign(inbox.cells(), {});
  const std::span mail(all_mail);
  inbox.for_each([mail](const Inbox::Run& run) {
    mail[run.cell].place += run.values;
    mail[run.cell].missing += run.missing;
  });
  size_t total = 0;
  for (Mail& each : mail) total += std::exchange(each.place, total);
  all_hashes.resize(std::max(all_hashes.size(), total));
  uint64_t* hashes = all_hashes.data();
  inbox.for_each([mail, hashes](const Inbox::Run& run) {
    uint64_t* out = hashes + mail[run.cell].place;
    mail[run.cell].place += run.values;
    // Among many groups most runs have one value, which is not worth a call.
    if (run.values == 1) {
      *out = run.hashes()[0];
    } else {
      std::ranges::copy(run.hashes(), out);
    }
  });

  make_cells(mail.size());
  for (size_t i = 0, start = 0; i < mail.size(); start = mail[i++].place) {
    for (size_t j = i; i % kStep == 0 && j < std::min(i + kStep, mail.size()); ++j)
      cells_[j].prefetch_for(mail[j].place - (j == 0 ? 0 : mail[j - 1].place));
    const std::span own(hashes + start, hashes + mail[i].place);
    if (own.size() + mail[i].missing == 0) continue;
    change(i, [&](Cell& cell) {
      cell.records += own.size() + mail[i].missing;
      cell.missing += mail[i].missing;
      cell.append(own, rules);
    });
  }
  inbox.clear();
}

void Partition::settle(const CellRules& rules) {
  for (size_t i = 0; !settled_ && i < cells_.size(); ++i) {
    for (size_t j = i; i % kStep == 0 && j < std::min(i + kStep, cells_.size()); ++j)
      cells_[j].prefetch_for(SIZE_MAX);
    change(i, [&](Cell& cell) { cell.settle(rules); });
  }
  settled_ = true;
}

}  // namespace nuniq
