/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How each half of a tile is predicted, and the syntax that says so. */
#pragma once

#include "core/analysis/motion_field.h"
#include "core/layer/grid.h"

/* Vectors are sent in quarters of a sample. */
#define BC_LAYER_VECTOR_UNIT (BC_VECTOR_PHASES / 4)

#define BC_LAYER_MODES 8
#define BC_LAYER_BOTH_SIDES (1 << BC_LAYER_PAST | 1 << BC_LAYER_FUTURE)

typedef struct {
  BcVector vector[2]; /* for each side; one that is not used is still the next half's guess */
  uint8_t sides;      /* a bit for each BcLayerSide that is used */
  uint8_t mode;       /* 0 is the base picture, and uses neither */
} BcLayerChoice;

/* A row for each half of each band. Starts out zeroed. */
typedef struct {
  BcLayerChoice *choices;
  int columns;
  int rows;
  BcLayerLinks links;
  BcLayerChoice first; /* what lies before the first half */
} BcLayerMotion;

/* The halves next to one. Each stands in for the other where that has no depth. */
typedef struct {
  BcLayerChoice left, above;
} BcLayerNeighbours;

void bc_layer_motion_begin (
    BcLayerMotion *motion, const BcLayerGrid *grid, const BcLayerLinks *links);
void bc_layer_motion_clear (BcLayerMotion *motion);

static inline BcLayerChoice *
bc_layer_choice_at (const BcLayerMotion *motion, int column, int row)
{
  return &motion->choices[row * motion->columns + column];
}

BcLayerNeighbours bc_layer_neighbours (
    const BcLayerMotion *motion, const BcLayerGrid *grid, int column, int row);

static inline bool
bc_layer_same_motion (const BcLayerChoice *a, const BcLayerChoice *b)
{
  return a->sides == b->sides && memcmp (a->vector, b->vector, sizeof a->vector) == 0;
}

/* What the future vector is sent against, once the past one is known. */
BcVector bc_layer_future_guess (
    const BcLayerLinks *links, const BcLayerChoice *left, BcVector past);

/* Gives the sides that new motion does not use the vectors that a reader will. */
void bc_layer_fill_unused (
    BcLayerChoice *choice, const BcLayerLinks *links, const BcLayerChoice *left);

void bc_layer_motion_write (
    const BcLayerMotion *motion, const BcLayerGrid *grid, GByteArray *bytes);
/* False if the data is damaged. */
bool bc_layer_motion_read (
    BcLayerMotion *motion, const BcLayerGrid *grid, const uint8_t *data, size_t size);
