(** The inner cells of a cube of order [S m], and their sums along a line, over a slice and in total.

    An inner cell holds 1 plus an offset. The offset is 0 except on three cyclic diagonal planes, one for each axis. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Sums Bounded CubeCounts.
Open Scope Z_scope.

Inductive axis := AxisI | AxisJ | AxisK.
Definition rotate a := match a with AxisI => AxisJ | AxisJ => AxisK | AxisK => AxisI end.

Lemma rotate_thrice a : rotate (rotate (rotate a)) = a.
Proof. now destruct a. Qed.

(** One offset for each axis and index. The three offsets of one index are a triple. *)
Definition assignment := axis -> nat -> Z.
Definition triples_sum_to constant (v : assignment) := forall t, v AxisI t + v AxisJ t + v AxisK t = constant.

(** Splits the goal on each equality test of natural numbers, innermost first, and closes contradictory cases. *)
Ltac split_tests :=
  repeat match goal with
  | |- context [(?a =? ?b)%nat] =>
    lazymatch constr:((a, b)) with
    | context [if _ then _ else _] => fail
    | _ => destruct (Nat.eqb_spec a b); try (exfalso; lia)
    end
  end.

Section Layout.
  Variable m : nat.

  (** The successor and the predecessor modulo [m]. *)
  Definition next i := if (S i =? m)%nat then O else S i.
  Definition previous i := if (i =? 0)%nat then (m - 1)%nat else (i - 1)%nat.

  Lemma next_in_range i : (i < m)%nat -> (next i < m)%nat.
  Proof. unfold next. split_tests; lia. Qed.

  Lemma previous_in_range i : (i < m)%nat -> (previous i < m)%nat.
  Proof. unfold previous. split_tests; lia. Qed.

  Hint Resolve next_in_range previous_in_range : core.

  Lemma next_eqb i j : (i < m)%nat -> (j < m)%nat -> (j =? next i)%nat = (i =? previous j)%nat.
  Proof. intros. unfold next, previous. split_tests; reflexivity. Qed.

  Lemma next_next_eqb i j : (i < m)%nat -> (j < m)%nat ->
    (j =? next (next i))%nat = (i =? previous (previous j))%nat.
  Proof. intros. rewrite next_eqb, Nat.eqb_sym, next_eqb; auto. Qed.

  (** The plane j = k + 1 holds [x i], except where it intersects the plane k = i + 1 of the next axis. *)
  Definition plane (x : nat -> Z) i j k := if (j =? next k)%nat then if (k =? next i)%nat then 0 else x i else 0.

  (** The offset of the cell whose coordinates, in cyclic order from axis [a], are [i], [j] and [k]. *)
  Definition offset (v : assignment) a i j k :=
    plane (v a) i j k + plane (v (rotate a)) j k i + plane (v (rotate (rotate a))) k i j.

  Definition line_offset v a j k := sum m (fun i => offset v a i j k).
  Definition slice_offset v a i := sum m (fun j => sum m (offset v a i j)).

  Lemma offset_rotate v a i j k : offset v (rotate a) j k i = offset v a i j k.
  Proof. unfold offset. rewrite rotate_thrice. lia. Qed.

  (** The three planes are disjoint, so a function of a cell is again an arrangement of this form. *)
  Lemma offset_map (f : Z -> Z) v a i j k :
    f (offset v a i j k) = f 0 + offset (fun a t => f (v a t) - f 0) a i j k.
  Proof. unfold offset, plane. split_tests; cbn [Z.add]; rewrite ?Z.add_0_r; lia. Qed.

  Lemma offset_cases v i j k : let cell := offset v AxisI i j k in
    cell = 0 \/ cell = v AxisI i \/ cell = v AxisJ j \/ cell = v AxisK k.
  Proof. unfold offset, plane. cbn [rotate]. split_tests; lia. Qed.

  Lemma offset_linear scale u v a i j k :
    offset (fun a t => scale * u a t + v a t) a i j k = scale * offset u a i j k + offset v a i j k.
  Proof. unfold offset, plane. split_tests; lia. Qed.

  Lemma plane_sum_i x j k : (k < m)%nat ->
    sum m (fun i => plane x i j k) = if (j =? next k)%nat then sum m x - x (previous k) else 0.
  Proof.
    intros. unfold plane. destruct (j =? next k)%nat; [|now apply weigh_zero].
    rewrite <- sum_except by auto. apply sum_ext. intros. now rewrite next_eqb.
  Qed.

  Lemma plane_sum_j x i k : (k < m)%nat -> sum m (fun j => plane x i j k) = if (k =? next i)%nat then 0 else x i.
  Proof.
    intros. unfold plane. rewrite (sum_single _ _ (next k)), Nat.eqb_refl; auto. now intros j _ ->%Nat.eqb_neq.
  Qed.

  Lemma plane_sum_k x i j : (i < m)%nat -> (j < m)%nat ->
    sum m (fun k => plane x i j k) = if (j =? next (next i))%nat then 0 else x i.
  Proof.
    intros. unfold plane. rewrite (sum_single _ _ (previous j)); auto.
    - now rewrite (next_eqb (previous j)), Nat.eqb_refl, (next_eqb (next i)), Nat.eqb_sym by auto.
    - intros k ? unequal%Nat.eqb_neq. now rewrite next_eqb, unequal.
  Qed.

  Lemma plane_sum_slice x i : (i < m)%nat -> sum m (fun j => sum m (plane x i j)) = (Z.of_nat m - 1) * x i.
  Proof.
    intros. erewrite sum_ext by (intros; now apply plane_sum_k). rewrite sum_except, sum_constant by auto. lia.
  Qed.

  Lemma line_offset_formula v a j k : (j < m)%nat -> (k < m)%nat ->
    line_offset v a j k =
      (if (j =? next k)%nat then sum m (v a) - v a (previous k) else v (rotate (rotate a)) k) +
      (if (k =? next (next j))%nat then 0 else v (rotate a) j).
  Proof.
    intros. unfold line_offset, offset. rewrite !sum_add, plane_sum_i, plane_sum_j, plane_sum_k by assumption.
    destruct (j =? next k)%nat; lia.
  Qed.

  Lemma slice_offset_formula v a i : (i < m)%nat ->
    slice_offset v a i =
      (Z.of_nat m - 1) * v a i + (sum m (v (rotate a)) - v (rotate a) (previous i)) +
      (sum m (v (rotate (rotate a))) - v (rotate (rotate a)) (previous (previous i))).
  Proof.
    intros. unfold slice_offset, offset. erewrite sum_ext by (intros; now rewrite 2 sum_add).
    rewrite !sum_add, <- !sum_except by auto. f_equal; [f_equal|].
    - now apply plane_sum_slice.
    - apply sum_ext. intros. now rewrite plane_sum_j, next_eqb.
    - rewrite sum_swap. apply sum_ext. intros. now rewrite plane_sum_k, next_next_eqb.
  Qed.

  (** A slice is the union of its lines in either of two directions. *)
  Lemma slice_by_first_index v a k : sum m (fun j => line_offset v a j k) = slice_offset v (rotate (rotate a)) k.
  Proof. unfold line_offset. rewrite sum_swap. do 2 (apply sum_ext; intros). now rewrite !offset_rotate. Qed.

  Lemma slice_by_second_index v a j : sum m (line_offset v a j) = slice_offset v (rotate a) j.
  Proof. do 2 (apply sum_ext; intros). now rewrite offset_rotate. Qed.

  (** Each offset occurs in [m - 1] inner cells. *)
  Lemma total_offset v a :
    cube_sum m (offset v a) = (Z.of_nat m - 1) * sum m (fun t => v AxisI t + v AxisJ t + v AxisK t).
  Proof.
    assert (plane_total : forall x, cube_sum m (plane x) = (Z.of_nat m - 1) * sum m x).
    { intros x. rewrite <- sum_scale. apply sum_ext, plane_sum_slice. }
    unfold offset. rewrite !cube_sum_add, (cube_sum_rotate m (plane _)).
    rewrite <- (cube_sum_rotate m (fun i j k => plane _ k i j)), !plane_total, !sum_add. destruct a; cbn [rotate]; ring.
  Qed.
End Layout.
