# SPDX-License-Identifier: LGPL-2.1-or-later

.function bc_orc_split_8
.dest 1 cb void
.dest 1 cr void
.source 2 pairs void
splitwb cr, cb, pairs

.function bc_orc_merge_8
.dest 2 pairs void
.source 1 cb void
.source 1 cr void
mergebw pairs, cb, cr

.function bc_orc_split_p010
.dest 2 cb void
.dest 2 cr void
.source 4 pairs void
.temp 4 low
x2 shruw low, pairs, 6
splitlw cr, cb, low

.function bc_orc_merge_p010
.dest 4 pairs void
.source 2 cb void
.source 2 cr void
.temp 4 low
mergewl low, cb, cr
x2 shlw pairs, low, 6

.function bc_orc_p010_to_low
.dest 2 dst guint16
.source 2 src guint16
shruw dst, src, 6

.function bc_orc_p010_from_low
.dest 2 dst guint16
.source 2 src guint16
shlw dst, src, 6
