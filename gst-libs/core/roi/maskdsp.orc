# SPDX-License-Identifier: LGPL-2.1-or-later

.function bc_mask_raise_orc
.dest 1 dst guint8
.source 1 src guint8

maxub dst, dst, src
