(** Any assignment whose triples sum to -1 and whose ends are distinct gives a self-descriptive cube of order [S m]. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums Bounded CubeCounts CubeLayout CubeEnds.
Import ListNotations.
Open Scope Z_scope.

Section Construction.
  Variables (m : nat) (v : assignment).
  Hypotheses (order : (4 <= m)%nat) (triples : triples_sum_to (-1) v) (distinct : ends_distinct m v).

  (** The end with coordinates [i], [j] and [k], in cyclic order from axis [a], or [None] for an inner cell. *)
  Definition classify_cell a i j k :=
    match i =? m, j =? m, k =? m with
    | false, false, false => None
    | true, false, false => Some (Face a j k)
    | false, true, false => Some (Face (rotate a) k i)
    | false, false, true => Some (Face (rotate (rotate a)) i j)
    | false, true, true => Some (Edge a i)
    | true, false, true => Some (Edge (rotate a) j)
    | true, true, false => Some (Edge (rotate (rotate a)) k)
    | true, true, true => Some Corner
    end%nat.

  Definition cube_entry a i j k :=
    match classify_cell a i j k with Some e => end_value m v e | None => 1 + offset m v a i j k end.
  Let cube := cube_entry AxisI.

  Lemma cube_entry_rotate a i j k : cube_entry (rotate a) j k i = cube_entry a i j k.
  Proof. unfold cube_entry, classify_cell. rewrite offset_rotate, rotate_thrice. now split_tests. Qed.

  Lemma inner_entry i j k : (i < m)%nat -> (j < m)%nat -> (k < m)%nat -> cube i j k = 1 + offset m v AxisI i j k.
  Proof. intros. unfold cube, cube_entry, classify_cell. now split_tests. Qed.

  (** Triple [t] ends the three lines through the cell (t, t, t). *)
  Lemma triple_end a t : (t < m)%nat -> end_value m v (Face a t t) = 1 + v a t.
  Proof.
    intros. unfold end_value. cbn [linear_part constant_part]. rewrite line_offset_formula by assumption.
    specialize (triples t). unfold next. split_tests; destruct a; cbn [rotate]; lia.
  Qed.

  Definition end_position e :=
    match e with
    | Face AxisI j k => (m, j, k) | Face AxisJ k i => (i, m, k) | Face AxisK i j => (i, j, m)
    | Edge AxisI i => (i, m, m) | Edge AxisJ j => (m, j, m) | Edge AxisK k => (m, m, k)
    | Corner => (m, m, m)
    end.

  Lemma end_at_position i j k : is_end m i j k ->
    exists e, in_range m e /\ end_position e = (i, j, k) /\ cube i j k = end_value m v e.
  Proof.
    unfold is_end, cube, cube_entry, classify_cell. intros.
    split_tests; eexists; (split; [|split; [|reflexivity]]); cbn; congruence || lia.
  Qed.

  Lemma cube_ends_distinct : NoDup (ends (S m) cube).
  Proof.
    apply NoDup_ends. intros i j k i' j' k' (e & ? & <- & ->)%end_at_position (e' & ? & <- & ->)%end_at_position ?.
    f_equal. now apply distinct.
  Qed.

  Lemma end_value_in_ends e : in_range m e -> In (end_value m v e) (ends (S m) cube).
  Proof.
    intros range.
    assert (let '(i, j, k) := end_position e in is_end m i j k /\ classify_cell AxisI i j k = Some e) as position.
    { unfold is_end, classify_cell. destruct e as [[] ? ? | [] ? |]; cbn in *; (split; [lia | now split_tests]). }
    destruct (end_position e) as [[i j] k], position as [member%(in_ends m cube) class].
    unfold cube at 1, cube_entry in member. now rewrite class in member.
  Qed.

  Lemma cube_entries_are_ends : incl (entries_at cube (places (S m))) (ends (S m) cube).
  Proof.
    intros ? ([[i j] k] & <- & range%in_places)%in_map_iff.
    assert (is_end m i j k \/ (i < m /\ j < m /\ k < m)%nat) as [|(? & ? & ?)] by (unfold is_end; lia).
    - now apply in_ends.
    - rewrite inner_entry by assumption.
      destruct (offset_cases m v i j k) as [-> | [-> | [-> | ->]]]; [now apply (end_value_in_ends Corner) | ..];
        rewrite <- triple_end by assumption; now apply end_value_in_ends.
  Qed.

  (** ** Frequencies *)

  Definition expected_frequency e :=
    match e with
    | Face _ j k => if (j =? k)%nat then Z.of_nat m else 1
    | Edge _ _ => 1
    | Corner => 1 + Z.of_nat m * (Z.of_nat m * Z.of_nat m - 3 * (Z.of_nat m - 1))
    end.

  Definition end_cell_dec (e e' : end_cell) : {e = e'} + {e <> e'}.
  Proof. repeat decide equality. Defined.

  Lemma indicator_of_ends e e' : in_range m e -> in_range m e' ->
    indicator (end_value m v e) (end_value m v e') = if end_cell_dec e' e then 1 else 0.
  Proof.
    intros. unfold indicator. destruct (end_cell_dec e' e) as [->|]; [now rewrite Z.eqb_refl|].
    destruct (Z.eqb_spec (end_value m v e') (end_value m v e)) as [?%distinct|]; easy.
  Qed.

  Lemma frequency_formula e : in_range m e -> value_frequency m cube (end_value m v e) = expected_frequency e.
  Proof.
    intros range. rewrite end_frequency by auto using cube_ends_distinct, end_value_in_ends.
    erewrite cube_sum_ext by
      (intros; rewrite inner_entry by assumption; apply (offset_map m (fun x => indicator _ (1 + x)))).
    rewrite cube_sum_add, total_offset. unfold cube_sum. rewrite !sum_constant.
    change (1 + 0) with (end_value m v Corner).
    erewrite sum_ext by (intros; now rewrite <- 3 triple_end, 4 indicator_of_ends by easy).
    rewrite indicator_of_ends by easy. destruct (end_cell_dec Corner e) as [<-|not_corner].
    - cbn [expected_frequency]. rewrite (sum_ext _ _ (fun _ => -3)), sum_constant by reflexivity. ring.
    - destruct e as [a j k | a i |]; [| |easy]; cbn [expected_frequency]; [destruct (Nat.eqb_spec j k) as [<-|]|].
      + rewrite (sum_single _ _ j); [destruct a | apply range | intros];
          repeat destruct end_cell_dec; congruence || lia.
      + unfold sum. rewrite weigh_zero; [lia|]. intros. repeat destruct end_cell_dec; congruence || lia.
      + unfold sum. rewrite weigh_zero; [lia | reflexivity].
  Qed.

  (** ** Line sums *)

  Lemma inner_line_sum a j k :
    sum m (fun i => 1 + offset m v a i j k) + end_value m v (Face a j k) = expected_frequency (Face a j k).
  Proof.
    rewrite sum_add, sum_constant. unfold end_value. cbn [linear_part constant_part expected_frequency].
    unfold line_offset. split_tests; lia.
  Qed.

  (** A line of faces contains exactly one end of a triple, at index [t]. *)
  Lemma face_line_sum (line : nat -> Z) t : (t < m)%nat ->
    sum m (fun i => - line i + if (i =? t)%nat then 0 else 1 - Z.of_nat m) =
    - sum m line - (Z.of_nat m - 1) * (Z.of_nat m - 1).
  Proof.
    intros. rewrite sum_add, sum_except, sum_constant by assumption.
    rewrite (sum_ext _ _ (fun i => -1 * line i)), sum_scale by lia. ring.
  Qed.

  Lemma edge_line_sum a : sum m (fun i => end_value m v (Edge a i)) + 1 = expected_frequency Corner.
  Proof.
    unfold end_value. cbn [linear_part constant_part expected_frequency]. rewrite sum_add, sum_constant.
    change (sum m (slice_offset m v a)) with (cube_sum m (offset m v a)).
    rewrite total_offset, (sum_ext _ _ (fun _ => -1)), sum_constant by auto. ring.
  Qed.

  Lemma lines_describe a j k : (j <= m)%nat -> (k <= m)%nat -> describes_end m cube (fun i => cube_entry a i j k).
  Proof.
    intros. unfold describes_end, cube_entry, classify_cell. rewrite sum_succ.
    erewrite sum_ext by (intros i ->%Nat.lt_neq%Nat.eqb_neq; reflexivity). rewrite Nat.eqb_refl.
    destruct (Nat.eqb_spec j m), (Nat.eqb_spec k m); rewrite frequency_formula by (cbn; lia).
    - apply edge_line_sum.
    - unfold end_value. cbn [linear_part constant_part expected_frequency].
      erewrite sum_ext by (intros; now rewrite Nat.eqb_sym). rewrite face_line_sum, slice_by_second_index by lia. ring.
    - unfold end_value. cbn [linear_part constant_part expected_frequency].
      rewrite face_line_sum, slice_by_first_index, rotate_thrice by lia. ring.
    - apply inner_line_sum.
  Qed.

  Theorem construction_is_self_descriptive : self_descriptive_cube (S m) cube.
  Proof.
    split; [|split; [apply cube_ends_distinct | apply cube_entries_are_ends]].
    apply cube_lines_iff. intros i j i_range j_range.
    assert (transfer : forall line line', (forall t, line t = line' t) ->
      describes_end m cube line -> describes_end m cube line').
    { unfold describes_end. intros line line' equal. now rewrite equal, (sum_ext _ line line'). }
    repeat apply Forall_cons; [now apply lines_describe | | | constructor].
    - eapply transfer, (lines_describe AxisJ j i); auto. intros. apply (cube_entry_rotate AxisI).
    - eapply transfer, (lines_describe AxisK i j); auto. intros. symmetry. apply (cube_entry_rotate AxisK).
  Qed.
End Construction.

Theorem large_cubes_exist n : (5 <= n)%nat -> exists c, self_descriptive_cube n c.
Proof.
  destruct n as [|m]; intros order; [lia|]. destruct (distinct_ends_exist m) as (v & triples & distinct); [lia|].
  eexists. apply (construction_is_self_descriptive m v); auto with arith.
Qed.
