# Edition 2 differs from edition 3 only in c, whose "upward and downward" does not exclude a mixed sweep.
format: 1
id: M.690-2
family: M.690
title: Recommendation ITU-R M.690-2 (2012), Annex 1
applies: [homing]
based_on: M.690-3

clauses:
  M.690-2:c:
    requirement: Upward and downward audio sweep of at least 700 Hz inside 300 to 1600 Hz, two to four times a second
    procedures: [sweep]

limits:
  homing.direction:
    clauses: [M.690-2:c]
    one_of: [up, down, mixed]
    standing: standard
    remark_if: mixed
    remark: A mixed sweep meets the wording of edition 2; edition 3 was issued to exclude it.
