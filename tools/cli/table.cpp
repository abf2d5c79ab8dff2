#include "tools/cli/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tools/cli/escape.hpp"
#include "tools/cli/terminal.hpp"

namespace nuniq::cli {
namespace {

constexpr size_t kGap = 2;
constexpr size_t kShortestBar = 8;
constexpr size_t kLongestBar = 40;
constexpr size_t kNarrowestLabel = 24;

size_t total_width(const std::vector<size_t>& widths) {
  return std::accumulate(widths.begin(), widths.end(), kGap * widths.size());
}

}  // namespace

bool Table::is_aligned(Style style) { return style == Style::plain && output_is_terminal(); }

Table::Table(Style style, std::vector<Heading> headings)
    : style_(style),
      aligned_(is_aligned(style)),
      output_is_terminal_(output_is_terminal()),
      headings_(std::move(headings)) {
  Row names;
  for (const Heading& heading : headings_) names.emplace_back(heading.name);
  add(names);
}

void Table::add(const Row& row, double weight) {
  if (aligned_) {
    std::vector<std::string>& cells = held_.emplace_back();
    for (size_t i = 0; i < row.size(); ++i) {
      if (headings_[i].numeric) {
        cells.push_back(grouped(row[i].value_or("")));
      } else {
        const bool has_no_heading = held_.size() == 1 && row[i] == "";
        cells.push_back(has_no_heading ? "" : terminal_label(row[i]));
      }
    }
    weights_.push_back(std::isfinite(weight) ? weight : 0);
    return;
  }
  line_.clear();
  append_line(row, line_);
  print(line_);
}

void Table::append_line(const Row& row, std::string& out) const {
  for (size_t i = 0; i < row.size(); ++i) {
    if (i > 0) out += style_ == Style::csv ? ',' : '\t';
    if (!row[i]) continue;
    if (headings_[i].numeric) {
      out += *row[i];
    } else if (style_ != Style::csv) {
      out += tsv_field(*row[i]);
    } else {
      out += output_is_terminal_ ? csv_field(printable(*row[i])) : csv_field(*row[i]);
    }
  }
  out += '\n';
}

/// A width, from the given one up, at which no two labels of a column are cut to the same.
size_t Table::width_to_tell_apart(size_t column, size_t width) const {
  std::vector<std::string_view> labels;
  for (const auto& cells : held_) labels.emplace_back(cells[column]);
  std::ranges::sort(labels);
  // Labels that are cut to the same text begin alike, so they are neighbours now.
  for (size_t i = 1; i < labels.size(); ++i) {
    if (labels[i - 1] == labels[i]) continue;
    while (shortened(labels[i - 1], width) == shortened(labels[i], width)) width += 1 + width / 16;
  }
  return width;
}

/// Long labels give way, the widest first, so that the numbers and a bar fit on the line.
std::vector<size_t> Table::column_widths() const {
  std::vector<size_t> widths(headings_.size());
  for (const auto& cells : held_) {
    for (size_t i = 0; i < cells.size(); ++i)
      widths[i] = std::max(widths[i], display_width(cells[i]));
  }
  const std::vector<size_t> full_widths = widths;
  const size_t room = output_width();
  const bool has_bars = *std::max_element(weights_.begin(), weights_.end()) > 0;
  for (size_t limit = *std::max_element(widths.begin(), widths.end());
       has_bars && limit >= kNarrowestLabel && total_width(widths) + kShortestBar > room;
       limit = std::min(limit - 1, room)) {
    for (size_t i = 0; i < widths.size(); ++i)
      widths[i] = headings_[i].numeric ? widths[i] : std::min(widths[i], limit);
  }
  for (size_t i = 0; i < widths.size(); ++i) {
    if (widths[i] < full_widths[i])
      widths[i] = std::min(width_to_tell_apart(i, widths[i]), full_widths[i]);
  }
  return widths;
}

void Table::finish() {
  if (!aligned_) return;
  const std::vector<size_t> widths = column_widths();
  const size_t room = output_width();
  const size_t bar_width = std::min(room - std::min(room, total_width(widths)), kLongestBar);
  const double heaviest = *std::max_element(weights_.begin(), weights_.end());
  for (size_t row = 0; row < held_.size(); ++row) {
    line_.clear();
    for (size_t i = 0; i < widths.size(); ++i) {
      const std::string text = shortened(held_[row][i], widths[i]);
      const std::string padding(widths[i] - display_width(text), ' ');
      line_ += (headings_[i].numeric ? padding + text : text + padding) + std::string(kGap, ' ');
    }
    if (heaviest > 0) line_ += bar(weights_[row] / heaviest, bar_width);
    line_.erase(line_.find_last_not_of(' ') + 1);
    print(line_ += '\n');
  }
}

}  // namespace nuniq::cli
