(** Stored cubes of orders 1, 3 and 4, and the proof that order 2 has none. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums CubeCounts.
Import ListNotations.
Open Scope Z_scope.

Definition from_layers (layers : list (list (list Z))) i j k := nth k (nth j (nth i layers []) []) 0.

(** Each hypothesis is an equation that [reflexivity] decides for a concrete cube. *)
Lemma check_cube n c :
  forallb (fun line => total line =? Z.of_nat (count_occ Z.eq_dec (entries_at c (places n)) (last line 0)))
    (cube_lines n c) = true ->
  nodup Z.eq_dec (ends n c) = ends n c ->
  forallb (fun entry => existsb (Z.eqb entry) (ends n c)) (entries_at c (places n)) = true ->
  self_descriptive_cube n c.
Proof.
  rewrite !forallb_forall. intros sums distinct covered. split; [|split].
  - apply Forall_forall. now intros line ?%sums%Z.eqb_eq.
  - rewrite <- distinct. apply NoDup_nodup.
  - now intros entry (? & ? & ->%Z.eqb_eq)%covered%existsb_exists.
Qed.

(** Found by [sdsq find 3 --scheme cube]. *)
Definition cube_of_order_three := from_layers
  [[[11; -10; 0]; [-11; -5; 17]; [1; 16; -16]];
   [[8; -3; -4]; [-1; 8; -5]; [-6; -3; 11]];
   [[-18; 14; 5]; [13; -1; -10]; [6; -11; 8]]].

(** Found by [sdsq find 4 --scheme cube]. *)
Definition cube_of_order_four := from_layers
  [[[2; 16; 6; -20]; [16; 20; 20; -55]; [-20; -24; -7; 52]; [6; -11; -18; 24]];
   [[6; 20; 28; -53]; [-24; 6; 2; 20]; [16; 2; 28; -45]; [3; -24; -57; 79]];
   [[-20; -10; -10; 41]; [-20; -24; 28; 17]; [-10; -7; -7; 28]; [51; 42; -7; -85]];
   [[16; -25; -23; 33]; [29; 2; -49; 19]; [15; 30; -10; -34]; [-59; -6; 83; -17]]].

Theorem small_cubes_exist n : (n = 1 \/ n = 3 \/ n = 4)%nat -> exists c, self_descriptive_cube n c.
Proof.
  intros [-> | [-> | ->]]; [exists (fun _ _ _ => 1) | exists cube_of_order_three | exists cube_of_order_four];
    apply check_cube; vm_compute; reflexivity.
Qed.

(** Two of the three lines through the only inner cell end in a value of frequency 1, so their ends are equal. *)
Theorem no_cube_of_order_two c : ~ self_descriptive_cube 2 c.
Proof.
  intros (rule & distinct & _). pose proof (proj1 (cube_lines_iff 1 c) rule 0 0 Nat.le_0_1 Nat.le_0_1)%nat as lines.
  rewrite !Forall_cons_iff in lines. unfold describes_end in lines.
  rewrite !end_frequency in lines by (assumption || (apply in_ends; unfold is_end; lia)).
  unfold cube_sum in lines. rewrite !sum_succ in lines. cbn [sum seq weigh map total fold_right] in lines.
  cbv in distinct. rewrite !NoDup_cons_iff in distinct. cbn [In] in distinct.
  assert (c 0 0 1 <> c 0 1 0 /\ c 0 0 1 <> c 1 0 0 /\ c 0 1 0 <> c 1 0 0)%nat as unequal by intuition congruence.
  destruct lines as (first & second & third & _). revert first second third. clear - unequal. unfold indicator.
  repeat match goal with |- context [?a =? ?b] => destruct (Z.eqb_spec a b) end; lia.
Qed.
