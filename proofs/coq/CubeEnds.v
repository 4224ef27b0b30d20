(** The ends of [CubeLayout]'s cube differ as linear forms in the offsets, so some assignment makes them distinct. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Sums Bounded CubeLayout.
Import ListNotations.
Open Scope Z_scope.

(** [Face a j k] ends an inner line along axis [a]. [Edge a i] has index [i] on axis [a], and is last on the others. *)
Inductive end_cell := Face (a : axis) (j k : nat) | Edge (a : axis) (i : nat) | Corner.

(** A multiplier that exceeds every difference of [low] keeps both components of [scale * high + low] recoverable. *)
Lemma separating_scale_exists {A} (items : list A) (high low : A -> Z) : exists scale, forall a b,
  In a items -> In b items -> scale * high a + low a = scale * high b + low b -> high a = high b.
Proof.
  assert (exists bound, forall a, In a items -> Z.abs (low a) <= bound) as [bound bounded].
  { induction items as [|first rest [bound IH]]; [now exists 0|].
    exists (Z.max bound (Z.abs (low first))). intros a [<- | ?%IH]; lia. }
  exists (2 * bound + 1). intros a b ?%bounded ?%bounded ?. nia.
Qed.

Section Ends.
  Variable m : nat.
  Hypothesis order : (4 <= m)%nat.

  Definition in_range e := match e with Face _ j k => j < m /\ k < m | Edge _ i => i < m | Corner => True end%nat.

  Definition linear_part v e :=
    match e with Face a j k => - line_offset m v a j k | Edge a i => slice_offset m v a i | Corner => 0 end.

  Definition constant_part e :=
    match e with
    | Face _ j k => if (j =? k)%nat then 0 else 1 - Z.of_nat m
    | Edge _ _ => (Z.of_nat m - 1) * (Z.of_nat m - 1) + 1
    | Corner => 1
    end.

  Definition end_value v e := linear_part v e + constant_part e.

  Lemma end_value_affine scale u v e :
    end_value (fun a t => scale * u a t + v a t) e = scale * linear_part u e + end_value v e.
  Proof.
    unfold end_value. rewrite Z.add_assoc. f_equal. destruct e as [a j k | a i |]; cbn [linear_part]; [| |lia].
    - unfold line_offset. erewrite sum_ext by (intros; apply offset_linear). rewrite sum_add, sum_scale. ring.
    - unfold slice_offset. do 2 (rewrite <- sum_scale, <- sum_add; apply sum_ext; intros). apply offset_linear.
  Qed.

  (** ** Test vectors

      A test vector adds [weight t] to one offset of triple [t] and subtracts it from the offset of [AxisK]. *)

  Definition test_vector (weight : nat -> Z) (p q : Z) : assignment :=
    fun a t => match a with AxisI => p | AxisJ => q | AxisK => - p - q end * weight t.

  Definition agree weight e e' :=
    linear_part (test_vector weight 1 0) e = linear_part (test_vector weight 1 0) e' /\
    linear_part (test_vector weight 0 1) e = linear_part (test_vector weight 0 1) e'.

  Lemma agree_sym weight e e' : agree weight e e' -> agree weight e' e.
  Proof. now intros []. Qed.

  Definition unit_weight i t := if (t =? i)%nat then 1 else 0.

  Lemma sum_unit_weight i : (i < m)%nat -> sum m (unit_weight i) = 1.
  Proof.
    intros. unfold unit_weight. rewrite (sum_single _ _ i), Nat.eqb_refl; auto. now intros t _ ->%Nat.eqb_neq.
  Qed.

  (** An inner line is in the plane of its own axis, or crosses the other two at their intersection, or separately. *)
  Lemma line_cases j k : (j < m)%nat -> (k < m)%nat ->
    (j = next m k /\ k = previous m j /\
      forall v a, line_offset m v a j k = sum m (v a) - v a (previous m k) + v (rotate a) j) \/
    (j = previous m (previous m k) /\ forall v a, line_offset m v a j k = v (rotate (rotate a)) k) \/
    (forall v a, line_offset m v a j k = v (rotate (rotate a)) k + v (rotate a) j).
  Proof.
    intros j_range k_range. pose proof (fun v a => line_offset_formula m v a j k j_range k_range) as formula.
    destruct (Nat.eqb_spec j (next m k)) as [in_plane|], (Nat.eqb_spec k (next m (next m j))) as [crossing|].
    - exfalso. revert in_plane crossing. unfold next. split_tests; lia.
    - left. repeat split; auto. apply Nat.eqb_eq. now rewrite <- next_eqb, Nat.eqb_eq.
    - right. left. split; [apply Nat.eqb_eq; now rewrite <- next_next_eqb, Nat.eqb_eq|]. intros. rewrite formula. lia.
    - auto.
  Qed.

  Ltac expand_line j k :=
    let formula := fresh "formula" in
    destruct (line_cases j k) as [(? & ? & formula) | [[? formula] | formula]]; auto; rewrite !formula; clear formula.

  Ltac expand_tests := unfold test_vector; rewrite ?sum_scale, ?sum_constant.

  (** Weight 1 determines the axis and the case of a face, and weight [t] determines its indices. *)
  Lemma faces_differ a j k a' j' k' : in_range (Face a j k) -> in_range (Face a' j' k') ->
    agree (fun _ => 1) (Face a j k) (Face a' j' k') -> agree Z.of_nat (Face a j k) (Face a' j' k') ->
    Face a j k = Face a' j' k'.
  Proof.
    intros [] []. unfold agree. cbn [linear_part].
    expand_line j k; expand_line j' k';
    expand_tests; destruct a, a'; cbn [rotate]; intros same_case; try (exfalso; clear - same_case order; lia);
    clear same_case; intros; first [assert (j = j') by lia | assert (k = k') by lia]; f_equal; congruence || lia.
  Qed.

  (** Weight 1 gives 0 on the edges and the corner, and not on the faces. *)
  Lemma face_differs a j k e : in_range (Face a j k) -> in_range e -> agree (fun _ => 1) (Face a j k) e ->
    match e with Face _ _ _ => True | _ => False end.
  Proof.
    intros [] ?. unfold agree. destruct e as [|a' i|]; [trivial | ..]; cbn [linear_part];
    rewrite ?slice_offset_formula by assumption; expand_line j k;
    expand_tests; destruct a; try destruct a'; cbn [rotate]; lia.
  Qed.

  (** Only the slice with index [i] on axis [a] contains the offset [v a i] more than once. *)
  Lemma edge_differs a i e : in_range (Edge a i) -> in_range e -> agree (unit_weight i) (Edge a i) e ->
    match e with Face _ _ _ => True | _ => Edge a i = e end.
  Proof.
    cbn [in_range]. intros i_range e_range.
    assert (weights : unit_weight i i = 1 /\ unit_weight i (previous m i) = 0 /\
      unit_weight i (previous m (previous m i)) = 0) by (unfold unit_weight, previous; split_tests; auto).
    destruct weights as (own & first & second).
    unfold agree. destruct e as [|a' i'|]; [trivial | ..]; cbn [linear_part];
    rewrite !slice_offset_formula by assumption; expand_tests;
    rewrite sum_unit_weight, own, first, second by assumption.
    - destruct (Nat.eqb_spec i' i) as [->|unequal%Nat.eqb_neq].
      + rewrite own, first, second. destruct a, a'; cbn [rotate]; reflexivity || lia.
      + unfold unit_weight. rewrite unequal. clear - order.
        destruct (_ =? _)%nat, (_ =? _)%nat, a, a'; cbn [rotate]; lia.
    - destruct a; cbn [rotate]; lia.
  Qed.

  Definition test_weights := (fun _ => 1) :: Z.of_nat :: map unit_weight (seq 0 m).

  Theorem linear_parts_differ e e' : in_range e -> in_range e' ->
    (forall weight, In weight test_weights -> agree weight e e') -> e = e'.
  Proof.
    intros range range' tests.
    assert (by_one : agree (fun _ => 1) e e') by (apply tests; now left).
    assert (by_unit : forall i, (i < m)%nat -> agree (unit_weight i) e e').
    { intros. apply tests. do 2 right. apply in_map, in_seq. lia. }
    destruct e as [a j k | a i |], e' as [a' j' k' | a' i' |]; try reflexivity;
      try (now apply face_differs in by_one); try (now apply agree_sym, face_differs in by_one).
    - apply faces_differ; auto. apply tests. right. now left.
    - apply (edge_differs a i (Edge a' i')); auto.
    - apply (edge_differs a i Corner); auto.
    - symmetry. apply (edge_differs a' i' Corner); auto using agree_sym.
  Qed.

  (** ** One assignment that separates all ends *)

  Definition end_cells := Corner ::
    flat_map (fun a => flat_map (fun j => Edge a j :: map (Face a j) (seq 0 m)) (seq 0 m)) [AxisI; AxisJ; AxisK].

  Lemma in_end_cells e : in_range e -> In e end_cells.
  Proof.
    destruct e as [a j k | a j |]; cbn [in_range]; intros range; [right | right | now left];
      apply in_flat_map; exists a; (split; [destruct a; cbn; auto|]);
      apply in_flat_map; exists j; (split; [apply in_seq; lia|]).
    - right. apply in_map, in_seq. lia.
    - now left.
  Qed.

  (** Adding a large multiple of a test vector keeps distinct ends distinct, and separates those it distinguishes. *)
  Lemma refine_assignment weight p q v : triples_sum_to (-1) v -> exists refined, triples_sum_to (-1) refined /\
    forall e e', in_range e -> in_range e' -> end_value refined e = end_value refined e' ->
      linear_part (test_vector weight p q) e = linear_part (test_vector weight p q) e' /\
      end_value v e = end_value v e'.
  Proof.
    intros triples. set (u := test_vector weight p q).
    destruct (separating_scale_exists end_cells (linear_part u) (end_value v)) as [scale separates].
    exists (fun a t => scale * u a t + v a t). split.
    - intros t. rewrite <- (triples t). unfold u, test_vector. ring.
    - intros e e' ?%in_end_cells ?%in_end_cells. rewrite !end_value_affine. intros equal.
      assert (high : linear_part u e = linear_part u e') by auto. rewrite high in *. lia.
  Qed.

  Lemma assignment_for_weights weights : exists v, triples_sum_to (-1) v /\
    forall e e', in_range e -> in_range e' -> end_value v e = end_value v e' ->
      forall weight, In weight weights -> agree weight e e'.
  Proof.
    induction weights as [|weight rest (v & triples & separates)].
    - now exists (fun a _ => match a with AxisK => -1 | _ => 0 end).
    - destruct (refine_assignment weight 1 0 v triples) as (v1 & triples1 & first).
      destruct (refine_assignment weight 0 1 v1 triples1) as (v2 & triples2 & second).
      exists v2. split; [assumption|]. intros e e' range range' [? [? ?]%first]%second; auto.
      intros ? [<-|]; [now split | auto].
  Qed.

  Definition ends_distinct v := forall e e', in_range e -> in_range e' -> end_value v e = end_value v e' -> e = e'.

  Theorem distinct_ends_exist : exists v, triples_sum_to (-1) v /\ ends_distinct v.
  Proof.
    destruct (assignment_for_weights test_weights) as (v & triples & separates).
    exists v. split; [assumption|]. intros e e' ? ? ?. apply linear_parts_differ; auto.
  Qed.
End Ends.
