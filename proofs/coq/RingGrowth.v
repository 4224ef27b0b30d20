(** A finite check of a seed shows that all squares of its sequence are self-descriptive.

    The equation of a line near the edge is linear in the number of rings, so its first instance and its slope are
    checked. Any other line gains its end as often at each ring as its start and end add up to. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Sums Grids Vectors Checker Ring RingSequence.
Import ListNotations.
Open Scope Z_scope.

Definition check_incl (items others : list entry) := forallb (is_in others) items.

Lemma check_incl_sound items others : check_incl items others = true -> incl items others.
Proof. intros included. apply incl_Forall_in_iff. revert included. apply all_pass, is_in_sound. Qed.

Definition check_equal (items others : list entry) := if list_eq_dec entry_dec items others then true else false.

Lemma check_equal_sound items others : check_equal items others = true -> items = others.
Proof. unfold check_equal. now destruct (list_eq_dec _ _ _). Qed.

Fixpoint forallb2 {A B} (test : A -> B -> bool) items others :=
  match items, others with
  | [], [] => true
  | item :: items, other :: others => test item other && forallb2 test items others
  | _, _ => false
  end.

Lemma forallb2_map {A B C D} (test : A -> B -> bool) (P : C -> D -> Prop) f f' items others :
  (forall a b, test a b = true -> P (f a) (f' b)) -> forallb2 test items others = true -> Forall2 P (map f items) (map f' others).
Proof.
  intros sound. revert others. induction items; intros [|other others]; try easy; [constructor|].
  intros [? ?]%andb_prop. constructor; auto.
Qed.

Ltac split_checks :=
  repeat match goal with
  | passed : _ && _ = true |- _ => apply andb_prop in passed as [? ?]
  | passed : (_ =? _) = true |- _ => apply Z.eqb_eq in passed
  | passed : check_sum _ _ = true |- _ => apply check_sum_sound in passed
  end.

Section Growth.
  Variables (margin : nat) (d : seed).
  Notation predecessor := (predecessor margin).
  Notation is_steady := (is_steady margin).
  Notation is_large := (is_large margin).
  Let sides := [row_side d; column_side d].
  Let corner i j := seed_square d i j.
  Let final := (seed_order d - 1)%nat.

  Definition cells_at k := cells (order_at d k) (square_at d k).
  Definition frequency_at k e := Z.of_nat (frequency (order_at d k) (square_at d k) e).
  Definition gain_at k e := Z.of_nat (count (ring_starts (ring_at d k)) e + count (ring_ends (ring_at d k)) e).
  (** How the frequency of [shift k e] in square [k] changes with [k]. *)
  Definition rate e := if is_large e then 0 else gain_at 0 e.

  (** ** Counts *)

  Definition check_values :=
    let first := ring_at d 0 in
    check_equal (column (seed_order d) (seed_square d) final) (right_column first) &&
    check_equal (row (seed_order d) (seed_square d) final) (bottom_row first) &&
    check_selection margin fst [corner O O] sides &&
    check_selection margin snd [corner O final; corner final O; corner final final] sides &&
    check_counts margin is_large (cells_at 0) (cells_at 1) &&
    forallb (fun e => (count (ring_ends first) e =? 1)%nat) (ring_ends first) &&
    check_incl (ring_starts first) (ring_ends first) && check_incl (ring_ends first) (ring_ends (ring_at d 1)).

  Hypothesis values_checked : check_values = true.

  Lemma pair_counts k : length (row_pairs (ring_at d (S k))) = order_at d k /\ length (column_pairs (ring_at d (S k))) = order_at d k.
  Proof.
    unfold check_values in values_checked. split_checks.
    repeat match goal with equal : check_equal _ _ = true |- _ => apply check_equal_sound, (f_equal (@length _)) in equal;
      unfold row, column, right_column, bottom_row in equal; cbn [length ring_at row_pairs column_pairs] in equal;
      rewrite app_length, !map_length, seq_length in equal; cbn [length] in equal end.
    cbn [ring_at row_pairs column_pairs]. rewrite !(length_pairs_at _ (S k)). unfold order_at. lia.
  Qed.

  Ltac by_pair_counts := try apply pair_counts.

  Lemma last_lines k : let n := order_at d k in
    column n (square_at d k) (n - 1) = right_column (ring_at d k) /\ row n (square_at d k) (n - 1) = bottom_row (ring_at d k).
  Proof.
    destruct k as [|k]; cbn zeta.
    - unfold check_values in values_checked. split_checks. split; now apply check_equal_sound.
    - rewrite order_at_succ. split; apply outer_lines; by_pair_counts.
  Qed.

  Lemma count_ring_succ k v :
    count (ring_starts (ring_at d (S k))) v = count (ring_starts (ring_at d k)) (predecessor v) /\
    count (ring_ends (ring_at d (S k))) v = count (ring_ends (ring_at d k)) (predecessor v).
  Proof.
    unfold check_values in values_checked. split_checks.
    assert (both : forall k, row_pairs (ring_at d k) ++ column_pairs (ring_at d k) = flat_map (fun s => pairs_at s k) sides).
    { intros. cbn [flat_map sides]. now rewrite app_nil_r. }
    unfold ring_starts, ring_ends. rewrite !both.
    split; [apply (count_selected_succ margin fst [_]) | apply (count_selected_succ margin snd [_; _; _])]; easy.
  Qed.

  Lemma gain_succ k v : gain_at (S k) v = gain_at k (predecessor v).
  Proof. unfold gain_at. now destruct (count_ring_succ k v) as [-> ->]. Qed.

  Lemma frequency_succ k v : frequency_at (S k) v = frequency_at k v + gain_at (S k) v.
  Proof. unfold frequency_at, gain_at. rewrite order_at_succ. cbn [square_at]. rewrite frequency_add_ring by by_pair_counts. lia. Qed.

  Lemma gain_shift j k e : is_steady e = true -> gain_at (k + j) (shift k e) = gain_at j e.
  Proof. intros steady. induction k; [now rewrite shift_zero|]. cbn [Nat.add]. now rewrite gain_succ, predecessor_shift. Qed.

  Lemma large_frequency_succ k v : is_large v = true -> frequency_at (S k) v = frequency_at k (predecessor v).
  Proof.
    intros large. induction k as [|k IH]; [|now rewrite frequency_succ, IH, gain_succ, frequency_succ].
    unfold check_values in values_checked. split_checks. apply (f_equal Z.of_nat).
    now apply (check_counts_sound margin is_large (cells_at 0) (cells_at 1)).
  Qed.

  Lemma frequency_shift j k e : is_steady e = true -> frequency_at (k + j) (shift k e) = frequency_at j e + Z.of_nat k * rate e.
  Proof.
    intros steady. induction k as [|k IH]; [rewrite shift_zero; cbn [Nat.add]; lia|]. cbn [Nat.add]. unfold rate in *.
    destruct (is_large e) eqn:large.
    - rewrite large_frequency_succ, predecessor_shift, IH by auto using large_shift. lia.
    - pose proof (gain_shift 0 (S (k + j)) e steady) as gain. unfold RingSequence.is_steady in steady.
      rewrite large in steady. apply Z.eqb_eq in steady. rewrite Nat.add_0_r, shift_fixed in * by assumption.
      rewrite frequency_succ. lia.
  Qed.

  Lemma frequency_shift_first k e : is_steady e = true -> frequency_at k (shift k e) = frequency_at 0 e + Z.of_nat k * rate e.
  Proof. intros steady%(frequency_shift 0 k). now rewrite Nat.add_0_r in steady. Qed.

  (** ** The border *)

  Lemma ring_values k :
    NoDup (ring_ends (ring_at d k)) /\ incl (ring_starts (ring_at d k)) (ring_ends (ring_at d k)) /\
    incl (ring_ends (ring_at d k)) (ring_ends (ring_at d (S k))).
  Proof.
    induction k as [|k (distinct & starts & ends)].
    - unfold check_values in values_checked. split_checks. repeat split; try now apply check_incl_sound.
      apply (NoDup_count_occ' entry_dec), Forall_forall. apply (all_pass (fun e => (count (ring_ends (ring_at d 0)) e =? 1)%nat)); [|assumption].
      intros e. apply Nat.eqb_eq.
    - assert (occurs : forall items v, In v items <-> (count items v > 0)%nat) by apply count_occ_In.
      repeat split; [apply (NoDup_count_occ entry_dec); intros v; fold (count (ring_ends (ring_at d (S k))) v) | intros v ..];
        rewrite ?occurs, ?(proj1 (count_ring_succ k v)), ?(proj2 (count_ring_succ (S k) v)), (proj2 (count_ring_succ k v)), <- ?occurs;
        [now apply NoDup_count_occ | apply starts | apply ends].
  Qed.

  Lemma border_in_ends k : incl (border (order_at d k) (square_at d k)) (ring_ends (ring_at d k)).
  Proof.
    unfold border. destruct (last_lines k) as [-> ->]. unfold right_column, bottom_row, ring_ends. intros v.
    rewrite app_comm_cons, removelast_last, map_app. repeat (rewrite in_app_iff || cbn [In]). tauto.
  Qed.

  (** ** Lines whose pair is copied *)

  Definition settled_pairs := flat_map (fun s => seams s ++ middle s) sides.
  Definition check_settled_pair (pair : entry * entry) := let e := snd pair in
    check_sum [fst pair; e] (gain_at 0 e) && is_in (map snd settled_pairs) (predecessor e) &&
    (gain_at 0 (predecessor e) =? gain_at 0 e).
  Definition check_seam (pair : entry * entry) := is_steady (snd pair) && (weigh slope [fst pair; snd pair] =? 0).

  Hypothesis settled_checked : forallb check_settled_pair settled_pairs = true.

  Lemma settled_gain k pair : In pair settled_pairs -> sums_to [fst pair; snd pair] (gain_at k (snd pair)).
  Proof.
    pose proof (proj1 (forallb_forall _ _) settled_checked) as checked. unfold check_settled_pair in checked.
    intros inside. replace (gain_at k (snd pair)) with (gain_at 0 (snd pair)); [apply checked in inside; now split_checks|].
    revert pair inside. induction k as [|k IH]; [reflexivity|]. intros pair [[_ older]%andb_prop <-%Z.eqb_eq]%checked%andb_prop.
    rewrite gain_succ. apply is_in_sound, in_map_iff in older as (other & <- & ?). auto.
  Qed.

  Lemma middle_gain s k pair : In s sides -> forallb check_seam (seams s) = true -> In pair (middle_at s k) ->
    forall j, sums_to [fst pair; snd pair] (gain_at (k + j) (snd pair)).
  Proof.
    intros is_side seams_checked.
    assert (settled : incl (seams s ++ middle s) settled_pairs) by (intros ? ?; apply in_flat_map; eauto).
    induction k as [|k IH]; intros inside j; [apply settled_gain; auto with datatypes|].
    rewrite Nat.add_succ_comm. cbn [middle_at In] in inside. rewrite in_app_iff in inside.
    assert (In pair (middle_at s k) \/ In pair (map (shift_pair k) (seams s))) as [|(seam & <- & is_seam)%in_map_iff]
      by (cbn in *; tauto); [auto|].
    destruct (andb_prop _ _ (proj1 (forallb_forall _ _) seams_checked _ is_seam)) as [steady flat%Z.eqb_eq].
    apply (sums_to_shift k [fst seam; snd seam] (gain_at (S j) (snd seam))); [apply settled_gain; auto with datatypes|].
    cbn [shift_pair snd]. rewrite gain_shift, flat by assumption. lia.
  Qed.

  (** ** Lines near the edge *)

  Definition check_line (old_end : entry) (pair : entry * entry) := let e := snd pair in
    is_steady old_end && is_steady e && check_sum [fst pair; e] (frequency_at 1 e - frequency_at 0 old_end) &&
    (weigh slope [fst pair; e] =? rate e - rate old_end).
  Definition check_side s first_end := let outer := front s ++ [front_seam s] in let inner := back_seam s :: back s in
    forallb check_seam (seams s) &&
    forallb2 check_line (first_end :: map snd outer) (map (shift_pair 1) outer ++ [front_seam s]) &&
    forallb2 check_line (map snd inner ++ [corner final final]) (back_seam s :: map (shift_pair 1) inner).

  Lemma side_extends s first_end k : In s sides -> check_side s first_end = true ->
    Forall2 (extends_line (order_at d k) (ring_at d (S k)) (square_at d k))
      (shift k first_end :: map snd (pairs_at s k) ++ [shift k (corner final final)]) (pairs_at s (S k)).
  Proof.
    intros is_side [[seams_checked fronts]%andb_prop backs]%andb_prop. set (extends := extends_line _ _ _).
    assert (unfolded : forall old_end pair,
      sums_to [fst pair; snd pair] (frequency_at (S k) (snd pair) - frequency_at k old_end) -> extends old_end pair).
    { intros old_end pair. unfold frequency_at. now rewrite order_at_succ. }
    assert (sound : forall old_end pair, check_line old_end pair = true -> extends (shift k old_end) (shift_pair k pair)).
    { unfold check_line. intros old_end pair checked. split_checks.
      eapply unfolded, (sums_to_shift k [fst pair; snd pair]); [eassumption|]. cbn [shift_pair snd].
      rewrite <- Nat.add_1_r, frequency_shift, frequency_shift_first by assumption. nia. }
    assert (middles : Forall2 extends (map snd (middle_at s k)) (middle_at s k)).
    { generalize (fun pair inside => middle_gain s k pair is_side seams_checked inside 1%nat). rewrite Nat.add_1_r.
      induction (middle_at s k) as [|pair rest IH]; intros gains; constructor; [|auto with datatypes].
      apply unfolded. rewrite frequency_succ, Z.add_simpl_l. auto with datatypes. }
    apply (forallb2_map _ _ _ _ _ _ sound) in fronts, backs.
    generalize (Forall2_app fronts (Forall2_app middles backs)). unfold pairs_at. cbn [middle_at].
    assert (twice : forall pairs, map (shift_pair k) (map (shift_pair 1) pairs) = map (shift_pair (S k)) pairs).
    { intros. rewrite map_map. apply map_ext. intros. unfold shift_pair. cbn [fst snd]. now rewrite !shift_shift, Nat.add_1_r. }
    generalize (front s ++ [front_seam s]), (back_seam s :: back s). intros outer inner.
    cbn [map]. rewrite !map_app, !twice, !map_map. cbn [map app]. now rewrite <- !app_assoc.
  Qed.

  (** ** The four outer lines *)

  Definition check_edge select s start e := let shifted := shifted_cells select [start; e] [s] in
    is_steady e && check_sum (selected select [start; e] [s] 0) (frequency_at 0 e) &&
    check_sum (seam_cells select [s]) (rate e - weigh slope shifted) && (weigh slope (seam_cells select [s]) =? 0).

  Lemma edge_describes select s start e k : (forall k pair, select (shift_pair k pair) = shift k (select pair)) ->
    check_edge select s start e = true ->
    describes_last (order_at d k) (square_at d k) (shift k start :: map select (pairs_at s k) ++ [shift k e]).
  Proof.
    unfold check_edge, describes_last. intros commutes [[[steady first]%andb_prop seam]%andb_prop flat]%andb_prop.
    split_checks. rewrite app_comm_cons, last_last, describes_iff. intros t. fold (frequency_at k (shift k e)).
    rewrite frequency_shift_first by assumption.
    generalize (sums_to_selected _ _ _ commutes _ _ k first seam flat t). rewrite Z.sub_add. intros <-.
    unfold selected. cbn [flat_map map]. rewrite app_nil_r. expand_weights. lia.
  Qed.

  Definition check_lines :=
    check_side (row_side d) (corner O final) && check_side (column_side d) (corner final O) &&
    check_edge fst (column_side d) (corner O O) (corner O final) &&
    check_edge snd (column_side d) (corner final O) (corner final final) &&
    check_edge fst (row_side d) (corner O O) (corner final O) &&
    check_edge snd (row_side d) (corner O final) (corner final final).

  Hypothesis lines_checked : check_lines = true.

  Lemma square_self_descriptive k :
    self_descriptive (seed_order d) (seed_square d) -> self_descriptive (order_at d k) (square_at d k).
  Proof.
    intros first. induction k as [|k IH]; [exact first|]. unfold check_lines in lines_checked.
    do 5 apply andb_prop in lines_checked as [lines_checked ?]. destruct (last_lines k) as [right bottom].
    rewrite order_at_succ. cbn [square_at].
    apply add_ring_self_descriptive; by_pair_counts; try apply ring_values; try assumption.
    - destruct (order_at d k); [discriminate | lia].
    - rewrite right. apply side_extends; [now left | assumption].
    - rewrite bottom. apply side_extends; [right; now left | assumption].
    - rewrite <- order_at_succ. repeat apply Forall_cons; [.. | constructor]; now apply (edge_describes _ _ _ _ (S k)).
    - exact (incl_tran (border_in_ends k) (proj2 (proj2 (ring_values k)))).
  Qed.

  Theorem square_concentric min_order k : self_descriptive (seed_order d) (seed_square d) ->
    concentric_down_to min_order (seed_order d) (seed_square d) -> concentric_down_to min_order (order_at d k) (square_at d k).
  Proof.
    intros first cores. induction k as [|k IH]; [exact cores|]. generalize (square_self_descriptive (S k) first).
    rewrite order_at_succ. cbn [square_at]. intros outer. apply cores_of_add_ring; by_pair_counts; assumption.
  Qed.

  (** ** Variables *)

  Theorem square_variables variable_count k : self_descriptive (seed_order d) (seed_square d) ->
    Forall (fun e => length e = S variable_count) (ring_ends (ring_at d 0)) ->
    has_variables (seed_order d) (seed_square d) variable_count -> has_variables (order_at d k) (square_at d k) variable_count.
  Proof.
    intros first lengths [_ independent]. split.
    - apply (incl_Forall (incl_tran (proj2 (proj2 (square_self_descriptive k first))) (border_in_ends k))).
      induction k as [|k IH]; [assumption|]. rewrite Forall_forall in *. intros v occurs%(count_occ_In entry_dec).
      rewrite <- (length_predecessor margin). apply IH, (count_occ_In entry_dec).
      fold (count (ring_ends (ring_at d k)) (predecessor v)). now rewrite <- (proj2 (count_ring_succ k v)).
    - intros weight cancels. apply independent. revert cancels. apply incl_Forall. intros v. rewrite !(count_occ_In entry_dec).
      enough (frequency_at 0 v <= frequency_at k v) as grows by (apply Nat2Z.inj_le in grows; exact (fun occurs => Nat.lt_le_trans _ _ _ occurs grows)).
      induction k; [reflexivity|]. rewrite frequency_succ. unfold gain_at. lia.
  Qed.

  (** ** Diagonals *)

  Definition check_diagonal line start final_cell := (weigh slope [start; final_cell] =? 0) &&
    existsb (fun e => is_steady e && check_sum line (frequency_at 0 e) && check_sum [start; final_cell] (rate e)) [start; final_cell].

  Lemma diagonal_describes (line_at : nat -> list entry) start final_cell k :
    (forall k, line_at (S k) = shift (S k) start :: line_at k ++ [shift (S k) final_cell]) ->
    check_diagonal (line_at O) start final_cell = true -> let n := order_at d (S k) in
    describes_first n (square_at d (S k)) (line_at (S k)) \/ describes_last n (square_at d (S k)) (line_at (S k)).
  Proof.
    intros extended [flat (e & is_end & [[steady first]%andb_prop gained]%andb_prop)%existsb_exists]%andb_prop. split_checks.
    assert (sums : forall k, sums_to (line_at k) (frequency_at k (shift k e))).
    { clear k. intros k. rewrite frequency_shift_first by assumption. induction k as [|k IH]; [now rewrite Z.add_0_r|].
      apply (sums_to_combine _ _ _ _ _ _ IH (sums_to_shift (S k) _ _ _ gained eq_refl)); [|nia].
      intros w. rewrite extended. cbn [map]. expand_weights. lia. }
    specialize (sums (S k)). unfold describes_first, describes_last. rewrite extended in *.
    destruct is_end as [<- | [<- | []]]; [left | right; rewrite app_comm_cons, last_last]; now apply describes_iff.
  Qed.

  Definition check_diagonals :=
    check_diagonal (map (fun i => corner i i) (seq 0 (seed_order d))) (corner O O) (corner final final) &&
    check_diagonal (map (fun i => corner i (final - i)%nat) (seq 0 (seed_order d))) (corner O final) (corner final O).

  Theorem square_magic k : check_diagonals = true -> magic (order_at d (S k)) (square_at d (S k)).
  Proof.
    intros [main anti]%andb_prop. constructor; [|constructor; [|constructor]].
    - revert main. apply (diagonal_describes (fun k => map (fun i => square_at d k i i) (seq 0 (order_at d k)))).
      intros j. rewrite order_at_succ. apply (extended_diagonals _ (ring_at d (S j))); by_pair_counts.
    - revert anti.
      apply (diagonal_describes (fun k => map (fun i => square_at d k i (order_at d k - 1 - i)%nat) (seq 0 (order_at d k)))).
      intros j. rewrite order_at_succ. apply (extended_diagonals _ (ring_at d (S j))); by_pair_counts.
  Qed.
End Growth.
