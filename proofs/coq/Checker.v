(** Programs that check one square, each proved to say yes only if the property holds. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Sums Grids Vectors Chains.
Import ListNotations.
Open Scope Z_scope.

Definition grid_of (rows : list (list entry)) : grid := fun i j => nth j (nth i rows []) [].

Lemma all_pass {A} (test : A -> bool) (P : A -> Prop) items :
  (forall item, test item = true -> P item) -> forallb test items = true -> Forall P items.
Proof. rewrite forallb_forall, Forall_forall. auto. Qed.

Definition is_in (items : list entry) (e : entry) := if in_dec entry_dec e items then true else false.

Lemma is_in_sound items e : is_in items e = true -> In e items.
Proof. unfold is_in. now destruct (in_dec _ _ _). Qed.

Definition check_sum (items : list entry) (value : Z) :=
  is_zero (fold_right (fun cell rest => add_multiple rest 1 cell) [- value] items).

Lemma check_sum_sound items value : check_sum items value = true -> sums_to items value.
Proof.
  intros zero t. apply (is_zero_sound _ t) in zero.
  assert (sums : forall start, coefficient t (fold_right (fun cell rest => add_multiple rest 1 cell) start items) =
                               coefficient t start + weigh (coefficient t) items).
  { clear. intros start.
    induction items; cbn [fold_right]; rewrite ?coefficient_add_multiple, ?weigh_cons; [cbn|]; lia. }
  rewrite sums in zero. destruct t as [|[|t]]; cbn [coefficient nth target] in *; lia.
Qed.

Section Checks.
  Variables (n : nat) (g : grid).

  Definition check_describes (line : list entry) (e : entry) := check_sum line (Z.of_nat (frequency n g e)).
  Definition check_first line := check_describes line (hd [] line).
  Definition check_last line := check_describes line (last line []).

  Lemma check_describes_sound line e : check_describes line e = true -> describes n g line e.
  Proof. intros sums. now apply describes_iff, check_sum_sound. Qed.

  Definition check_rules :=
    forallb check_last (lines n g) && forallb (fun e => (count (border n g) e =? 1)%nat) (border n g) &&
    forallb (is_in (border n g)) (cells n g).

  Lemma check_rules_sound : check_rules = true -> self_descriptive n g.
  Proof.
    intros [[described distinct]%andb_prop covered]%andb_prop. split; [|split].
    - revert described. apply all_pass. intros line. apply check_describes_sound.
    - apply (NoDup_count_occ' entry_dec), Forall_forall. revert distinct. apply all_pass. intros e. apply Nat.eqb_eq.
    - apply incl_Forall_in_iff. revert covered. apply all_pass, is_in_sound.
  Qed.

  (** It is enough for independence that each variable stands in some cell with no other. *)
  Definition stands_alone k t (e : entry) :=
    forallb (fun s => eqb (s =? t)%nat (negb (coefficient (S s) e =? 0))) (seq 0 k).
  Definition check_variables k :=
    forallb (fun e => (length e =? S k)%nat) (cells n g) &&
    forallb (fun t => existsb (stands_alone k t) (cells n g)) (seq 0 k).

  Lemma check_variables_sound k : check_variables k = true -> has_variables n g k.
  Proof.
    intros [lengths alone]%andb_prop. split; [revert lengths; apply all_pass; intros e; apply Nat.eqb_eq|].
    intros weight cancels t inside. rewrite forallb_forall in alone.
    destruct (proj1 (existsb_exists _ _) (alone t ltac:(apply in_seq; lia))) as (e & held & only).
    assert (own : forall s, (s < k)%nat -> s = t <-> coefficient (S s) e <> 0).
    { intros s ?. apply (proj1 (forallb_forall _ _)) with (x := s), eqb_prop in only; [|apply in_seq; lia].
      destruct (Nat.eqb_spec s t), (Z.eqb_spec (coefficient (S s) e) 0); easy. }
    apply (proj1 (Forall_forall _ _) cancels) in held.
    change (sum k (fun s => weight s * coefficient (S s) e) = 0) in held.
    rewrite (sum_single _ _ t inside) in held; [specialize (own t inside) | intros s ?%own]; nia.
  Qed.

  Definition check_small := forallb (fun e => Z.abs (coefficient 0 e) <? Z.of_nat n) (cells n g).

  Lemma check_small_sound : check_small = true -> small n g.
  Proof. apply all_pass. intros e. apply Z.ltb_lt. Qed.
End Checks.

Section Properties.
  Variables (n : nat) (g : grid).

  Inductive property := Small | Minimal | Magic | Bidirectional | Perfect | Concentric.

  Definition check_property p :=
    match p with
    | Small => check_small n g
    | Minimal => check_small n g && forallb (fun i => is_in (cells n g) [Z.of_nat i] && is_in (cells n g) [- Z.of_nat i])
      (seq 0 n)
    | Magic => forallb (fun line => check_first n g line || check_last n g line) (diagonals n g)
    | Bidirectional => forallb (check_first n g) (lines n g)
    | Perfect => forallb (fun line => check_first n g line && check_last n g line) (lines n g ++ diagonals n g)
    | Concentric => (3 <=? n)%nat && check_rules (n - 2) (fun i j => g (S i) (S j))
    end.
  Definition kind_of p :=
    match p with
    | Small => small | Minimal => minimal | Magic => magic | Bidirectional => bidirectional | Perfect => perfect
    | Concentric => concentric
    end.

  Lemma check_property_sound p : check_property p = true -> kind_of p n g.
  Proof.
    destruct p; cbn [check_property kind_of].
    - apply check_small_sound.
    - intros [within%check_small_sound all_occur]%andb_prop v. split; [apply (proj1 (Forall_forall _ _) within [v])|].
      intros ?. apply (proj1 (forallb_forall _ _)) with (x := Z.abs_nat v) in all_occur; [|apply in_seq; lia].
      apply andb_prop in all_occur as [?%is_in_sound ?%is_in_sound].
      assert (v = Z.of_nat (Z.abs_nat v) \/ v = - Z.of_nat (Z.abs_nat v)) as [-> | ->] by lia; assumption.
    - apply all_pass. intros line [?%check_describes_sound | ?%check_describes_sound]%orb_prop; auto.
    - apply all_pass. intros line. apply check_describes_sound.
    - apply all_pass. intros line [?%check_describes_sound ?%check_describes_sound]%andb_prop. auto.
    - intros [?%Nat.leb_le ?%check_rules_sound]%andb_prop. now split.
  Qed.
End Properties.

(** Whether one of these squares has the order, the variables and the properties. *)
Definition among (squares : list (list (list entry))) k properties n :=
  existsb (fun rows => if (length rows =? n)%nat then
    let g := grid_of rows in check_variables n g k && check_rules n g && forallb (check_property n g) properties
  else false) squares.

Theorem among_sound squares k properties first orders :
  forallb (among squares k properties) (seq first orders) = true ->
  forall n, (first <= n < first + orders)%nat -> exists_square n k (map kind_of properties).
Proof.
  rewrite forallb_forall. intros found n (rows & _ & passes)%in_seq%found%existsb_exists.
  destruct (_ =? _)%nat; [|discriminate]. apply andb_prop in passes as [[variables rules]%andb_prop kinds].
  exists (grid_of rows). split; [now apply check_variables_sound|]. split; [now apply check_rules_sound|].
  apply Forall_map. revert kinds. apply all_pass, check_property_sound.
Qed.
