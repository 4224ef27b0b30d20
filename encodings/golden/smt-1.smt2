; sdsq {"version":1,"encoding":"smt-1","order":2,"scheme":"border","kinds":[],"variables":0,"bound":null,"given":null}
(set-option :produce-models true)
(set-logic QF_LIA)
(declare-const cell_1_1 Int)
(declare-const cell_1_2 Int)
(declare-const cell_2_1 Int)
(declare-const cell_2_2 Int)
; the border lists every value once
(assert (distinct cell_1_2 cell_2_1 cell_2_2))
(assert (or (= cell_1_1 cell_1_2) (= cell_1_1 cell_2_1) (= cell_1_1 cell_2_2)))
; how often the entry of a cell occurs in a region
(define-fun frequency_0_cell_1_2 () Int (+ (ite (= cell_1_1 cell_1_2) 1 0) (ite (= cell_1_2 cell_1_2) 1 0) (ite (= cell_2_1 cell_1_2) 1 0) (ite (= cell_2_2 cell_1_2) 1 0)))
(define-fun frequency_0_cell_2_2 () Int (+ (ite (= cell_1_1 cell_2_2) 1 0) (ite (= cell_1_2 cell_2_2) 1 0) (ite (= cell_2_1 cell_2_2) 1 0) (ite (= cell_2_2 cell_2_2) 1 0)))
(define-fun frequency_0_cell_2_1 () Int (+ (ite (= cell_1_1 cell_2_1) 1 0) (ite (= cell_1_2 cell_2_1) 1 0) (ite (= cell_2_1 cell_2_1) 1 0) (ite (= cell_2_2 cell_2_1) 1 0)))
; each line sums to the frequency that it describes
(assert (= (+ cell_1_1 cell_1_2) frequency_0_cell_1_2))
(assert (= (+ cell_2_1 cell_2_2) frequency_0_cell_2_2))
(assert (= (+ cell_1_1 cell_2_1) frequency_0_cell_2_1))
(assert (= (+ cell_1_2 cell_2_2) frequency_0_cell_2_2))
(assert (<= cell_2_1 cell_1_2))
(check-sat)
(get-model)
