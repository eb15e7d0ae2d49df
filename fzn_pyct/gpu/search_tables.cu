// Compact-Table in the search. A thread takes a small table by itself; the team shares a large one.

#define SMALL_WORDS 16  // of rows, in a small table
#define FEW_ROWS 64

// Two columns of one word each: its kind, a source, a target, and for each value of the source
// the target's values that go with it.
DEVICE void revise_arc(Search *s, GLOBAL const int *arc) {
  unsigned supported = 0;
  for (unsigned values = BITS(arc[1])[0]; values; values &= values - 1)
    supported |= arc[3 + lowest_bit(values)];
  keep_bits(s, arc[2], 0, supported);
}

// Its kind and arity, then for each column a variable of one word and the line of its first value.
// It keeps no state: the live rows fit in registers.
DEVICE void revise_small_table(Search *s, GLOBAL const int *table) {
  unsigned live[SMALL_WORDS];
#pragma unroll
  for (int w = 0; w < SMALL_WORDS; w++) live[w] = ~0u;
  for (int filtering = 0; filtering < 2; filtering++) {
    for (int j = 0; j < table[1]; j++) {
      int x = table[2 + 2 * j];
      unsigned united[SMALL_WORDS], supported = 0;
#pragma unroll
      for (int w = 0; w < SMALL_WORDS; w++) united[w] = 0;
      for (unsigned values = BITS(x)[0]; values; values &= values - 1) {
        GLOBAL const int *line = s->data + table[3 + 2 * j] + lowest_bit(values) * SMALL_WORDS;
        unsigned common = 0;
        if (filtering) {
#pragma unroll
          for (int w = 0; w < SMALL_WORDS; w++) common |= live[w] & line[w];
        } else {
#pragma unroll
          for (int w = 0; w < SMALL_WORDS; w++) united[w] |= line[w];
        }
        if (common) supported |= values & (0u - values);
      }
      if (filtering) {
        keep_bits(s, x, 0, supported);
      } else {
#pragma unroll
        for (int w = 0; w < SMALL_WORDS; w++) live[w] &= united[w];
      }
    }
  }
}

typedef struct {  // its TableColumns follow
  int kind, arity, row_words;
  int live_at;   // in the state
  int sizes_at;  // in the state: of each domain when the table had last run
} Table;

typedef struct {
  int x;
  int low;        // the value of code 0
  int cells_at;   // each row's code
  int lines_at;   // for each code its line of the matrix; or -1, and then
  int starts_at;  // for each code, where the list of its rows starts
} TableColumn;

#define COLUMNS ((GLOBAL const TableColumn *)(table + 1))
#define LIVE ((GLOBAL unsigned *)s->state + table->live_at)

// Of the rows `alive` of word w, those that the column's domain allows.
DEVICE unsigned allowed_rows(Search *s, GLOBAL const Table *table, TableColumn column, int w,
                             unsigned alive) {
  unsigned allowed = 0;
  if (column.lines_at >= 0 && SIZE(column.x) <= count_bits(alive)) {
    int first_code = VARIABLE(column.x)->base - column.low;
    for (unsigned values = BITS(column.x)[0]; values; values &= values - 1)
      allowed |= s->data[column.lines_at + (first_code + lowest_bit(values)) * table->row_words + w];
    return allowed & alive;
  }
  GLOBAL const int *cells = s->data + column.cells_at + 32 * w;
  GLOBAL const unsigned *bits = BITS(column.x);
  int shift = column.low - VARIABLE(column.x)->base;  // a live row's value is within the root's
  for (; alive; alive &= alive - 1) {
    int row = lowest_bit(alive), bit = cells[row] + shift;
    allowed |= (bits[bit >> 5] >> (bit & 31) & 1) << row;
  }
  return allowed;
}

DEVICE int has_live_row(Search *s, GLOBAL const Table *table, TableColumn column, int code) {
  if (column.lines_at >= 0) {
    for (int w = 0; w < table->row_words; w++)
      if (LIVE[w] & s->data[column.lines_at + code * table->row_words + w]) return 1;
    return 0;
  }
  for (int at = s->data[column.starts_at + code]; at < s->data[column.starts_at + code + 1]; at++)
    if (LIVE[s->data[at] >> 5] >> (s->data[at] & 31) & 1) return 1;
  return 0;
}

DEVICE void list_rows(GLOBAL int *list, int place, int w, unsigned rows) {
  for (; rows && place < MOST_LISTED; rows &= rows - 1) list[place++] = 32 * w + lowest_bit(rows);
}

// Each thread owns its words of the live rows, so the columns need no barrier between them.
DEVICE void update_large_table(Search *s, GLOBAL const Table *table) {
  if (THREAD == 0) s->notes->changed = s->notes->dead = s->notes->left = 0;
  team_barrier();
  FOR_TEAM(j, table->arity)
    if (SIZE(COLUMNS[j].x) != s->state[table->sizes_at + j])
      CHANGED_COLUMNS[team_add(&s->notes->changed, 1)] = j;
  team_barrier();
  int changed = s->notes->changed;
  FOR_TEAM(w, table->row_words) {
    unsigned before = LIVE[w], alive = before;
    if (!before) continue;
    for (int k = 0; k < changed && alive; k++)
      alive = allowed_rows(s, table, COLUMNS[CHANGED_COLUMNS[k]], w, alive);
    LIVE[w] = alive;
    unsigned dead = before ^ alive;
    if (dead) list_rows(DEAD_ROWS, team_add(&s->notes->dead, count_bits(dead)), w, dead);
    if (alive) list_rows(LEFT_ROWS, team_add(&s->notes->left, count_bits(alive)), w, alive);
  }
  team_barrier();
  s->work += table->arity + table->row_words + changed * (s->notes->dead + s->notes->left) / 2;
}

// As on the CPU, filtering follows the fewest of the rows left, the rows that died and the values.
DEVICE void revise_large_table(Search *s, GLOBAL const Table *table) {
  update_large_table(s, table);
  int dead = s->notes->dead, left = s->notes->left;
  if (left == 0) {
    fail(s);
  } else if (left <= FEW_ROWS && left <= 2 * dead) {
    FOR_TEAM(j, table->arity) {
      TableColumn column = COLUMNS[j];
      if (SIZE(column.x) == 1) continue;
      GLOBAL unsigned *seen = SEEN_BITS + VARIABLE(column.x)->bits_at;
      int first = first_word(s, column.x), last = last_word(s, column.x);
      for (int w = first; w <= last; w++) seen[w] = 0;
      for (int i = 0; i < left; i++) {
        int bit = s->data[column.cells_at + LEFT_ROWS[i]] + column.low - VARIABLE(column.x)->base;
        seen[bit >> 5] |= 1u << (bit & 31);
      }
      for (int w = first; w <= last; w++) keep_bits(s, column.x, w, seen[w]);
    }
    s->work += table->arity * (left + 8);
  } else if (dead <= MOST_LISTED) {
    FOR_TEAM(i, dead * table->arity) {
      TableColumn column = COLUMNS[i / dead];
      int code = s->data[column.cells_at + DEAD_ROWS[i % dead]];
      if (SIZE(column.x) > 1 && has(s, column.x, column.low + code) &&
          !has_live_row(s, table, column, code))
        remove_value(s, column.x, column.low + code);
    }
    s->work += dead * table->arity * (4 + table->row_words / 256);
  } else {
    for (int j = 0; j < table->arity; j++) {
      TableColumn column = COLUMNS[j];
      int width = SIZE(column.x) > 1 ? MAX(column.x) - MIN(column.x) + 1 : 0;
      FOR_TEAM(i, width) {
        int v = MIN(column.x) + i;
        if (has(s, column.x, v) && !has_live_row(s, table, column, v - column.low))
          remove_value(s, column.x, v);
      }
      s->work += TEAM + 4 * width + 4 * table->row_words;
    }
  }
}
