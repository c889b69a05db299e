#include "simplex/lu.h"

#include "simplex/terms.h"

namespace fastbranch::kernel {
namespace {

constexpr double threshold = 0.1; // of the largest entry in a pivot's row
constexpr double smallestPivot = 1e-9;
constexpr int linesSearched = 4;
constexpr std::size_t longestCounted = 64; // longer lines share a bucket

struct Pivot {
    int row = -1;
    int column = -1;
    double value = 0.0;
    double fill = unbounded;
};

template <typename Item> void emptyFirst(std::vector<std::vector<Item>>& lists, std::size_t count) {
    lists.resize(std::max(lists.size(), count));
    std::for_each_n(lists.begin(), count, [](auto& list) { list.clear(); });
}

template <typename Item> Item takeOut(std::vector<Item>& list, auto position) {
    const Item item = std::exchange(*position, list.back());
    list.pop_back();
    return item;
}

// The part of the matrix that is not yet eliminated: values by row, and the pattern by column.
class Active {
public:
    void start(int rows, int columns) {
        emptyFirst(rows_, rows);
        emptyFirst(columns_, columns);
        emptyFirst(shortRows_, longestCounted + 1);
        emptyFirst(shortColumns_, longestCounted + 1);
        places_.assign(columns, -1);
        work = 0;
    }
    void add(int row, int column, double value) {
        rows_[row].push_back({.index = column, .value = value});
        columns_[column].push_back(row);
    }
    void listRow(int row) { list(shortRows_, rows_[row].size(), row); }
    void listColumn(int column) { list(shortColumns_, columns_[column].size(), column); }

    Pivot choose();
    // Adds a list to each: the pivot's row, and the multipliers of its column.
    void eliminate(const Pivot& pivot, Sparse& upper, Sparse& lower);

    long long work = 0;

private:
    // A line is listed again whenever its length changes. Outdated listings go when they are met.
    using Buckets = std::vector<std::vector<int>>;
    static void list(Buckets& buckets, std::size_t length, int line) {
        if (length > 0) {
            buckets[std::min(length, longestCounted)].push_back(line);
        }
    }
    void consider(int row, int onlyColumn, Pivot& best);
    void subtract(int row, double factor, std::span<const Entry> pivotRow);
    void dropFromColumn(int column, int row) {
        work += std::ssize(columns_[column]) / 2;
        takeOut(columns_[column], std::ranges::find(columns_[column], row));
    }

    std::vector<std::vector<Entry>> rows_;
    std::vector<std::vector<int>> columns_;
    Buckets shortRows_;
    Buckets shortColumns_;
    std::vector<int> places_; // of each column in the row that is being changed
};

Pivot Active::choose() {
    Pivot best;
    int searched = 0;
    const auto isDecidedBy = [&](std::vector<int>& bucket, std::size_t length, const auto& lines,
                                 auto search) {
        for (std::size_t k = bucket.size(); k-- > 0;) {
            if (std::min(lines[bucket[k]].size(), longestCounted) != length) {
                takeOut(bucket, bucket.begin() + static_cast<std::ptrdiff_t>(k));
                continue;
            }
            search(bucket[k]);
            const auto others = static_cast<double>(length - 1);
            if (best.row >= 0 && (++searched >= linesSearched || best.fill <= others * others)) {
                return true;
            }
        }
        return false;
    };
    const auto inColumn = [&](int column) {
        std::ranges::for_each(columns_[column], [&](int row) { consider(row, column, best); });
    };
    const auto inRow = [&](int row) { consider(row, -1, best); };
    for (std::size_t length = 1; length <= longestCounted; ++length) {
        if (isDecidedBy(shortColumns_[length], length, columns_, inColumn) ||
            isDecidedBy(shortRows_[length], length, rows_, inRow)) {
            break;
        }
    }
    return best;
}

void Active::consider(int row, int onlyColumn, Pivot& best) {
    const std::vector<Entry>& entries = rows_[row];
    double largest = 0.0;
    for (const Entry& entry : entries) {
        largest = std::max(largest, std::abs(entry.value));
    }
    for (const auto& [column, value] : entries) {
        if (onlyColumn >= 0 && column != onlyColumn) {
            continue;
        }
        const auto fill = static_cast<double>((entries.size() - 1) * (columns_[column].size() - 1));
        const bool isStable = fill == 0.0 || std::abs(value) >= threshold * largest;
        if (isStable && std::abs(value) > smallestPivot && fill < best.fill) {
            best = {.row = row, .column = column, .value = value, .fill = fill};
        }
    }
    work += 10 + (2 * std::ssize(entries));
}

void Active::eliminate(const Pivot& pivot, Sparse& upper, Sparse& lower) {
    std::vector<Entry>& pivotRow = rows_[pivot.row];
    for (const Entry& entry : pivotRow) {
        dropFromColumn(entry.index, pivot.row);
    }
    takeOut(pivotRow, std::ranges::find(pivotRow, pivot.column, &Entry::index));
    for (const int row : columns_[pivot.column]) {
        const Entry own =
            takeOut(rows_[row], std::ranges::find(rows_[row], pivot.column, &Entry::index));
        lower.add({.index = row, .value = own.value / pivot.value});
        if (!pivotRow.empty()) {
            subtract(row, own.value / pivot.value, pivotRow);
        }
        listRow(row);
        work += 20 + (std::ssize(rows_[row]) / 2);
    }
    for (const Entry& entry : pivotRow) {
        upper.add(entry);
        listColumn(entry.index);
    }
    work += 40 + (15 * std::ssize(pivotRow));
    columns_[pivot.column].clear();
    pivotRow.clear();
    lower.endList();
    upper.endList();
}

void Active::subtract(int row, double factor, std::span<const Entry> pivotRow) {
    std::vector<Entry>& entries = rows_[row];
    for (int k = 0; k < std::ssize(entries); ++k) {
        places_[entries[k].index] = k;
    }
    for (const auto& [column, value] : pivotRow) {
        if (places_[column] >= 0) {
            entries[places_[column]].value -= factor * value;
        } else {
            add(row, column, -factor * value);
        }
    }
    for (std::size_t k = entries.size(); k-- > 0;) {
        places_[entries[k].index] = -1;
        if (std::abs(entries[k].value) <= Scatter::tiny) {
            dropFromColumn(entries[k].index, row);
            takeOut(entries, entries.begin() + static_cast<std::ptrdiff_t>(k));
        }
    }
    work += 2 * (std::ssize(entries) + std::ssize(pivotRow));
}

} // namespace

Triangle::Triangle(Sparse entries) : lists(std::move(entries)) {
    used.resize(lists.lists());
    for (int k = 0; k < lists.lists(); ++k) {
        used.set(k, !lists[k].empty());
    }
}

// Basic activities come first, and need no elimination.
Lu::Lu(const Sparse& byColumn, int rows, std::span<const int> basic) : positionOfRow(rows, -1) {
    const int columns = byColumn.lists();
    const auto append = [&](int row, int variable, double pivot) {
        positionOfRow[row] = size();
        rowAt.push_back(row);
        variables.push_back(variable);
        inverses.push_back(1.0 / pivot);
    };
    rowAt.reserve(rows);
    variables.reserve(rows);
    inverses.reserve(rows);
    std::vector<int> chosen;
    for (const int variable : basic) {
        variable < columns ? chosen.push_back(variable)
                           : append(variable - columns, variable, -1.0);
    }
    const int slacks = size();
    const auto count = static_cast<int>(chosen.size());
    thread_local Active active;
    active.start(rows, count);
    for (int k = 0; k < count; ++k) {
        for (const auto& [row, value] : byColumn[chosen[k]]) {
            if (positionOfRow[row] < 0) {
                active.add(row, k, value);
            }
        }
        active.listColumn(k);
    }
    for (int row = 0; row < rows; ++row) {
        active.listRow(row);
    }
    Sparse pivotRows;
    Sparse lower(slacks);
    std::vector<int> order; // of the chosen columns
    for (Pivot pivot = active.choose(); pivot.row >= 0 && active.work < longestNode;
         pivot = active.choose()) {
        append(pivot.row, chosen[pivot.column], pivot.value);
        order.push_back(pivot.column);
        active.eliminate(pivot, pivotRows, lower);
    }
    isAsGiven = size() == rows && std::ssize(basic) == rows;
    const Sparse eliminated = pivotRows.transposed(count);
    Sparse upper(slacks);
    for (const int k : order) {
        const double inverse = inverses[upper.lists()];
        for (const auto& [row, value] : byColumn[chosen[k]]) {
            if (positionOfRow[row] >= 0 && positionOfRow[row] < slacks) {
                upper.add({.index = positionOfRow[row], .value = value * inverse});
            }
        }
        for (const auto& [step, value] : eliminated[k]) {
            upper.add({.index = slacks + step, .value = value * inverse});
        }
        upper.endList();
    }
    for (int row = 0; row < rows; ++row) {
        if (positionOfRow[row] < 0) {
            append(row, columns + row, -1.0);
            lower.endList();
            upper.endList();
        }
    }
    for (int k = slacks; k < rows; ++k) {
        for (Entry& entry : lower[k]) {
            entry.index = positionOfRow[entry.index];
        }
    }
    work = 2000 + (2 * active.work) + (40L * rows) + (20L * (lower.entries() + upper.entries()));
    lowerByRow = Triangle(lower.transposed(rows));
    upperByRow = Triangle(upper.transposed(rows));
    lowerByColumn = Triangle(std::move(lower));
    upperByColumn = Triangle(std::move(upper));
}

std::size_t Lu::bytes() const {
    return bytesOf(variables, rowAt, positionOfRow, inverses) + lowerByColumn.lists.bytes() +
           lowerByRow.lists.bytes() + upperByColumn.lists.bytes() + upperByRow.lists.bytes();
}

} // namespace fastbranch::kernel
