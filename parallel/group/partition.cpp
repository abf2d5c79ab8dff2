#include "parallel/group/partition.hpp"

#include <algorithm>
#include <utility>

namespace nuniq {
namespace {

/// Asks for each cell, and then for its list, some cells before it is visited.
template <class Prefetch, class Visit>
void visit_cells(const std::deque<Cell>& cells, size_t count, const Prefetch& prefetch_list,
                 const Visit& visit) {
  constexpr size_t kAhead = 8;
  for (size_t i = 0; i < count; ++i) {
    if (i + 2 * kAhead < count) __builtin_prefetch(&cells[i + 2 * kAhead]);
    if (i + kAhead < count) prefetch_list(i + kAhead);
    visit(i);
  }
}

}  // namespace

void Partition::make_cells(size_t count) {
  // The allocator's overhead, a share of the inbox, and the view of its label.
  constexpr size_t kBesideEachCell = 16 + 16 + 16;
  if (count <= cells_.size()) return;
  account(0, (count - cells_.size()) * (sizeof(Cell) + kBesideEachCell));
  cells_.resize(count);
}

// The budget hears of it in steps that are rare enough to be free.
void Partition::account(size_t before, size_t after) {
  bytes_ = std::max(bytes_ + after, before) - before;
  if (bytes_ > share_.bytes() || bytes_ < share_.bytes() / 2) share_.resize(bytes_ + bytes_ / 16);
}

void Partition::take(Inbox inbox, const CellRules& rules) {
  struct Mail {
    uint64_t place = 0;  // First the number of its hashes, then their start, and at last their end.
    uint64_t missing = 0;
  };
  thread_local std::vector<Mail> all_mail;
  thread_local std::vector<uint64_t> all_hashes;
  all_mail.assign(inbox.cells(), {});
  const std::span mail(all_mail);
  inbox.for_each([mail](Parcel::Run run, const uint64_t* /*own*/) {
    mail[run.cell].place += run.values;
    mail[run.cell].missing += run.missing;
  });
  size_t total = 0;
  for (Mail& each : mail) total += std::exchange(each.place, total);
  all_hashes.resize(std::max(all_hashes.size(), total));
  uint64_t* hashes = all_hashes.data();
  inbox.for_each([mail, hashes](Parcel::Run run, const uint64_t* own) {
    uint64_t* out = hashes + mail[run.cell].place;
    mail[run.cell].place += run.values;
    // Among many groups most runs have one value, which is not worth a call.
    if (run.values == 1) {
      *out = *own;
    } else {
      std::copy_n(own, run.values, out);
    }
  });
  inbox = {};

  make_cells(mail.size());
  const size_t with_shortest_lists =
      bytes_ + cells_.size() * Cell::kShortestList * sizeof(uint64_t);
  const auto hashes_of = [&](size_t i) {
    return std::span(hashes + (i == 0 ? 0 : mail[i - 1].place), hashes + mail[i].place);
  };
  visit_cells(
      cells_, mail.size(),
      [&](size_t i) {
        if (!hashes_of(i).empty()) cells_[i].prefetch_for(hashes_of(i).size());
      },
      [&](size_t i) {
        const size_t records = hashes_of(i).size() + mail[i].missing;
        if (records == 0) return;
        change(i, [&](Cell& cell) {
          cell.records += records;
          cell.missing += mail[i].missing;
          cell.append(hashes_of(i), rules);
        });
      });
  last_growth_ = bytes_ - std::min(bytes_, with_shortest_lists);
}

void Partition::settle(const CellRules& rules) {
  if (settled_) return;
  visit_cells(
      cells_, cells_.size(), [&](size_t i) { cells_[i].prefetch_all(); },
      [&](size_t i) { change(i, [&](Cell& cell) { cell.settle(rules); }); });
  settled_ = true;
}

}  // namespace nuniq
