(** A balanced step, with eight entries that the square lacks, keeps it self-descriptive, magic and perfect. *)

From Coq Require Import List ZArith Lia Permutation.
From Sdsq Require Import Statement Sums Grids Step Places.
Import ListNotations.
Open Scope Z_scope.

(** All that a step needs of its cells, its new entries and the square. *)
Record fits (st : step) (meaning : symbol -> entry) (n : nat) (g : grid) : Prop := {
  two_ends : (2 <= n)%nat;
  is_balanced : forall t, balanced st n t (fun x => coefficient t (meaning x));
  is_listed : lists_symbols st;
  all_differ : forall x y, meaning x = meaning y -> x = y;
  all_new : forall x, ~ In (meaning x) (cells n g);
}.

Section Growth.
  Variables (st : step) (meaning : symbol -> entry) (n : nat) (g : grid).
  Hypothesis fit : fits st meaning n g.
  Let two := two_ends _ _ _ _ fit.
  Let balance := is_balanced _ _ _ _ fit.

  Definition cell (p q : place) : entry :=
    match p, q with
    | Old i, Old j => g i j
    | Old i, New s => meaning (pick (gain (old_rows st) n i) s)
    | New r, Old j => meaning (pick (gain (old_columns st) n j) r)
    | New r, New s => meaning (cross st r s)
    end.
  Definition grown : grid := fun i j => cell (place_of n i) (place_of n j).

  (** ** Frequencies *)

  Lemma weigh_grown w : weigh w (cells (n + 4) grown) = weigh w (cells n g) + new_total st n (fun x => w (meaning x)).
  Proof.
    rewrite !weigh_cells. unfold grown.
    rewrite (sum_places n two (fun p => sum (n + 4) (fun j => w (cell p (place_of n j))))).
    rewrite (sum_ext n _ _ (fun i _ => sum_places n two (fun q => w (cell (Old i) q)))).
    rewrite (sum_ext 4 _ _ (fun r _ => sum_places n two (fun q => w (cell (New r) q)))).
    unfold new_total, sum. rewrite !weigh_add, (weigh_swap (fun r j => w (cell (New r) (Old j)))). cbn [cell]. lia.
  Qed.

  Lemma new_total_ext h h' : (forall x, h x = h' x) -> new_total st n h = new_total st n h'.
  Proof. intros same. unfold new_total. f_equal; [f_equal|]; do 2 (apply sum_ext; intros); apply same. Qed.

  Lemma old_frequency e : In e (cells n g) -> frequency (n + 4) grown e = frequency n g e.
  Proof.
    intros old. apply Nat2Z.inj. rewrite !frequency_as_sum, weigh_grown, (new_total_ext _ (fun _ => 0)).
    - unfold new_total, sum. rewrite !(weigh_zero _ (seq _ _)) by reflexivity. lia.
    - intros x. unfold is. destruct (entry_dec _ _) as [<-|]; [now apply fit in old | reflexivity].
  Qed.

  Lemma new_frequency x : Z.of_nat (frequency (n + 4) grown (meaning x)) = often st n x.
  Proof.
    rewrite frequency_as_sum, weigh_grown, <- count_as_sum. unfold count.
    rewrite (proj1 (count_occ_not_In _ _ _) (all_new _ _ _ _ fit x)). apply new_total_ext. intros y. unfold is.
    destruct (entry_dec _ _) as [->%fit | differ]; destruct x; try destruct y; reflexivity || contradiction.
  Qed.

  Lemma in_grown e : In e (cells (n + 4) grown) <-> In e (cells n g) \/ exists x, e = meaning x.
  Proof.
    split.
    - intros (i & j & _ & ->)%in_cells. unfold grown.
      pose proof (place_is_place n two i). pose proof (place_is_place n two j).
      destruct (place_of n i), (place_of n j); cbn in *; eauto using cell_in_cells.
    - assert (taken : forall p q, is_place n p -> is_place n q -> In (cell p q) (cells (n + 4) grown)).
      { intros p q (i & ? & <-)%every_place_is_taken (j & ? & <-)%every_place_is_taken; try exact two.
        now apply (cell_in_cells _ grown). }
      intros [(i & j & [? ?] & ->)%in_cells | (x & ->)]; [now apply (taken (Old i) (Old j))|].
      destruct (in_dec entry_dec (meaning x) (cells (n + 4) grown)) as [|absent]; [assumption | exfalso].
      pose proof (is_listed _ _ _ _ fit (fun y => if symbol_beq y x then 1 else 0)) as listed.
      unfold sum in listed. rewrite !(weigh_zero _ (seq _ _)) in listed; [now destruct x | |];
        intros r ?%in_seq; destruct (symbol_beq _ x) eqn:same; try reflexivity;
        apply internal_symbol_dec_bl in same; subst x; contradict absent;
        [apply (taken (Old 0) (New r)) | apply (taken (New r) (Old 0))]; cbn; lia.
  Qed.

  (** ** The border *)

  Lemma last_gain gs : gain gs n (n - 1) = ends gs.
  Proof. unfold gain. now rewrite Nat.eqb_refl, Bool.orb_true_r. Qed.

  Lemma grown_border : Permutation (border n g ++ map meaning symbols) (border (n + 4) grown).
  Proof.
    apply (Permutation_count_occ entry_dec). intros e. apply Nat2Z.inj.
    rewrite !count_as_sum, weigh_app, weigh_map, !weigh_border, <- (is_listed _ _ _ _ fit) by lia.
    unfold grown. rewrite (last_place n two).
    rewrite (sum_places n two (fun p => is e (cell p _))), (sum_places n two (fun q => is e (cell _ q))).
    cbn [cell]. rewrite !last_gain. lia.
  Qed.

  Lemma border_lists_values : NoDup (border n g) -> incl (cells n g) (border n g) ->
    NoDup (border (n + 4) grown) /\ incl (cells (n + 4) grown) (border (n + 4) grown).
  Proof.
    intros distinct covered. split.
    - apply (Permutation_NoDup grown_border), (NoDup_count_occ entry_dec). intros e. rewrite count_occ_app.
      assert (new_distinct : NoDup (map meaning symbols)).
      { apply FinFun.Injective_map_NoDup; [exact (all_differ _ _ _ _ fit)|].
        repeat constructor; cbn; intuition discriminate. }
      destruct (in_dec entry_dec e (map meaning symbols)) as [(x & <- & _)%in_map_iff | old].
      + rewrite (proj1 (count_occ_not_In _ (border n g) _)); [now apply NoDup_count_occ|].
        intros listed%border_in_cells; [now apply fit in listed | lia].
      + rewrite (proj1 (count_occ_not_In _ _ _) old), Nat.add_0_r. now apply NoDup_count_occ.
    - intros e [old | (x & ->)]%in_grown; apply (Permutation_in _ grown_border), in_or_app; [auto | right].
      apply in_map. destruct x; cbn; tauto.
  Qed.

  (** ** Lines, each given by what it holds at every place *)

  Definition line (F : place -> entry) := map (fun i => F (place_of n i)) (seq 0 (n + 4)).
  Definition old_part (F : place -> entry) := map (fun i => F (Old i)) (seq 0 n).

  Lemma weigh_line w F : weigh w (line F) = weigh w (old_part F) + sum 4 (fun r => w (F (New r))).
  Proof. unfold line, old_part. rewrite !weigh_map. apply (sum_places n two (fun p => w (F p))). Qed.

  Definition keeps old new :=
    (describes_first n g old -> describes_first (n + 4) grown new) /\
    (describes_last n g old -> describes_last (n + 4) grown new).

  Lemma old_line F :
    (forall i, (i < n)%nat -> In (F (Old i)) (cells n g)) ->
    (forall t, sum 4 (fun r => coefficient t (F (New r))) = 0) -> keeps (old_part F) (line F).
  Proof.
    intros old nothing. unfold keeps, describes_first, describes_last, line at 2 4, old_part at 2 4.
    rewrite !first_of_line, !last_of_line, (last_place n two), !describes_iff by lia.
    split; intros sums t; rewrite weigh_line, nothing, old_frequency, sums by (apply old; lia); apply Z.add_0_r.
  Qed.

  Lemma new_line F x : F (Old 0) = meaning x -> F (Old (n - 1)) = meaning x ->
    (forall t, sum n (fun i => coefficient t (F (Old i))) + sum 4 (fun r => coefficient t (F (New r))) =
               target t (often st n x)) ->
    describes_first (n + 4) grown (line F) /\ describes_last (n + 4) grown (line F).
  Proof.
    intros first last sums. unfold describes_first, describes_last, line at 2 4.
    rewrite first_of_line, last_of_line, (last_place n two) by lia. change (place_of n 0) with (Old 0).
    rewrite first, last, describes_iff, new_frequency.
    split; intros t; rewrite weigh_line; unfold old_part; rewrite weigh_map; apply sums.
  Qed.

  (** Each row and column keeps what an old one described, or is new and describes both its ends. *)
  Lemma every_grown_line : Forall (fun new =>
    (exists old, In old (lines n g) /\ keeps old new) \/
    describes_first (n + 4) grown new /\ describes_last (n + 4) grown new) (lines (n + 4) grown).
  Proof.
    apply every_line. intros i _.
    change (row (n + 4) grown i) with (line (cell (place_of n i))).
    change (column (n + 4) grown i) with (line (fun p => cell p (place_of n i))).
    pose proof (place_is_place n two i) as inside. destruct (place_of n i) as [k | r]; cbn in inside.
    - pose proof (proj1 (every_line n g (fun old => In old (lines n g))) (proj2 (Forall_forall _ _) (fun _ h => h)) k
      inside).
      split; left; [exists (row n g k) | exists (column n g k)]; (split; [tauto|]).
      + apply (old_line (cell (Old k))); intros; [now apply cell_in_cells | apply (balance t)].
      + apply (old_line (fun p => cell p (Old k))); intros; [now apply cell_in_cells | apply (balance t)].
    - split; right;
      [apply (new_line _ (pick (ends (old_columns st)) r)) | apply (new_line _ (pick (ends (old_rows st)) r))];
        cbn [cell]; rewrite ?last_gain; try reflexivity; intros t; now apply (balance t).
  Qed.

  Lemma grown_diagonals : Forall2 keeps (diagonals n g) (diagonals (n + 4) grown).
  Proof.
    constructor; [|constructor; [|constructor]].
    - apply (old_line (fun p => cell p p)); intros; [now apply cell_in_cells | apply (balance t)].
    - rewrite (map_ext_in _ (fun i => cell (place_of n i) (mirror n (place_of n i))) (seq 0 (n + 4))).
      + apply (old_line (fun p => cell p (mirror n p))); intros; [apply cell_in_cells; lia | apply (balance t)].
      + intros i ?%in_seq. unfold grown. now rewrite (mirrored_place n two) by lia.
  Qed.

  (** ** What the step keeps *)

  Theorem grown_self_descriptive : self_descriptive n g -> self_descriptive (n + 4) grown.
  Proof.
    intros (described & distinct & covered). split; [|now apply border_lists_values].
    rewrite Forall_forall in described. generalize every_grown_line. apply Forall_impl.
    intros new [(old & ?%described & ? & ?) | ?]; tauto.
  Qed.

  Lemma diagonals_keep (P Q : list entry -> Prop) : (forall old new, keeps old new -> P old -> Q new) ->
    Forall P (diagonals n g) -> Forall Q (diagonals (n + 4) grown).
  Proof. intros kept. induction grown_diagonals; [constructor|]. inversion 1; eauto. Qed.

  Theorem grown_magic : magic n g -> magic (n + 4) grown.
  Proof. apply diagonals_keep. unfold keeps. tauto. Qed.

  Theorem grown_perfect : perfect n g -> perfect (n + 4) grown.
  Proof.
    intros [described diagonal]%Forall_app. apply Forall_app. split.
    - rewrite Forall_forall in described. generalize every_grown_line. apply Forall_impl.
      intros new [(old & ?%described & ? & ?) | ?]; tauto.
    - revert diagonal. apply diagonals_keep. unfold keeps. tauto.
  Qed.
End Growth.
