#pragma once

#include <cstddef>
#include <string_view>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/sample.hpp>
#include <greybox/io/table_options.hpp>

// Works out what separates the cells.
namespace greybox::detail::io {

/// The share of a record's cells that show no sign of having been cut in the wrong place.
inline double clean_share(const Record& record) {
    if (record.flaw != Record::Flaw::none) return 0;
    double clean = 0;
    for (const RawCell& cell : record.cells) {
        const bool plain = cell.text.find_first_of(",;\t|\"") == std::string_view::npos;
        if (cell.quoted || plain || is_value(cell)) ++clean;
    }
    return clean / static_cast<double>(record.cells.size());
}

/// Spaces also occur inside text and dates, so they separate cells only where nothing speaks
/// against it.
inline bool spaces_separate(const Sample& sample) {
    const Record& last = sample.records.back();
    if (parse_date(trim(last.text)) || parse_clock(trim(last.text))) return false;
    std::size_t rows_with_values = 0;
    std::size_t unclean = 0;
    for (const Record& record : sample.records) {
        if (record.cells.size() != sample.width || !has_value(record)) continue;
        ++rows_with_values;
        if (clean_share(record) < 1) ++unclean;
    }
    return rows_with_values > 2 * unclean;
}

/// How well a delimiter explains the sample. Zero rules it out.
inline double plausibility(const Sample& sample) {
    if (sample.width == 1 || (sample.delimiter == ' ' && !spaces_separate(sample))) return 0;
    double fitting = 0;
    double from_first_fit = 0;
    double clean = 0;
    bool headed = false;
    bool under_labels = false;
    bool spans_lines = false;
    for (const Record& record : sample.records) {
        const bool fits = record.cells.size() > 1 && sample.fits(record);
        if (fits) {
            headed = headed || under_labels;
            ++fitting;
            clean += clean_share(record);
        }
        spans_lines = spans_lines || record.text.find_first_of("\r\n") != std::string_view::npos;
        if (fitting > 0) ++from_first_fit;
        under_labels = fits && !has_value(record) && clean_share(record) == 1;
    }
    const auto all = static_cast<double>(sample.records.size());
    if (2 * fitting < (fitting > 1 ? from_first_fit : all)) return 0;
    // Another delimiter would miss the quotes, and take the lines between them for its rows.
    if (spans_lines && clean == all) return 3;
    return fitting / all + clean / fitting + (headed ? 0.5 : 0.0);
}

/// Whether lines such as 1,5 are one column with decimal commas, rather than two of integers.
inline bool commas_are_decimal(const Sample& sample, const TableOptions& options,
                               std::string_view source) {
    if (options.decimal_mark == '.') return false;
    bool named = false;
    bool whole_numbers = false;
    const Record* split = nullptr;
    for (const Record& record : sample.records) {
        if (parse_number(trim(record.text), ',') || is_missing(trim(record.text))) {
            if (record.cells.size() == 1) whole_numbers = true;
            if (record.cells.size() > 1 && split == nullptr) split = &record;
        } else if (split == nullptr && record.cells.size() == 1) {
            named = true;
        } else {
            return false;
        }
    }
    if (split == nullptr) return false;
    if (options.decimal_mark == ',' || (named && whole_numbers)) return true;
    if (!named) return false;
    fail(
        "{}, line {}: {} is one number with a decimal comma, or two numbers; set "
        "TableOptions::decimal_mark or TableOptions::delimiter",
        source, split->line, excerpt(split->text));
}

/// The sample under the delimiter that explains it best. The earlier candidate wins a tie.
inline Sample sample_with_best_delimiter(Cursor start, const TableOptions& options,
                                         std::string_view source) {
    Sample best{start, no_delimiter};
    double best_score = 0;
    for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
        Sample sample{start, delimiter};
        if (sample.records.empty()) return sample;
        const double score = plausibility(sample);
        if (score > best_score) {
            best_score = score;
            best = std::move(sample);
        }
    }
    if (best.delimiter == ',' && commas_are_decimal(best, options, source)) {
        return {start, no_delimiter};
    }
    return best;
}

}  // namespace greybox::detail::io
