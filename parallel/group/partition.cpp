#include "parallel/group/partition.hpp"

#include <algorithm>
#include <utility>

namespace nuniq {
namespace {

// How many cells ahead a list is asked for.
constexpr size_t kAhead = 4;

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
    Inbox::copy(run.hashes(), out);
  });

  make_cells(mail.size());
  for (size_t i = 0, start = 0; i < mail.size(); start = mail[i++].place) {
    if (i + 2 * kAhead < mail.size()) {
      __builtin_prefetch(&cells_[i + 2 * kAhead]);
      cells_[i + kAhead].prefetch_for(mail[i + kAhead].place - mail[i + kAhead - 1].place);
    }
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
    if (i + kAhead < cells_.size()) cells_[i + kAhead].prefetch_for(SIZE_MAX);
    change(i, [&](Cell& cell) { cell.settle(rules); });
  }
  settled_ = true;
}

}  // namespace nuniq
