(** Lists of integers as vectors, with zeros beyond their ends. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement.
Import ListNotations.
Open Scope Z_scope.

(** [u + k v]. *)
Fixpoint add_multiple (u : list Z) (k : Z) (v : list Z) {struct v} : list Z :=
  match v with
  | [] => u
  | first :: rest => hd 0 u + k * first :: add_multiple (tl u) k rest
  end.

Lemma coefficient_nil t : coefficient t [] = 0.
Proof. now destruct t. Qed.

Lemma coefficient_add_multiple t u k v : coefficient t (add_multiple u k v) = coefficient t u + k * coefficient t v.
Proof.
  revert t u. induction v as [|first rest IH]; intros t u; [rewrite coefficient_nil; cbn [add_multiple]; lia|].
  destruct t as [|t]; [now destruct u|]. unfold coefficient in *. cbn. rewrite IH. now destruct u, t.
Qed.

Definition is_zero (v : list Z) := forallb (Z.eqb 0) v.

Lemma is_zero_sound v t : is_zero v = true -> coefficient t v = 0.
Proof.
  intros zero. unfold coefficient. destruct (nth_in_or_default t v 0) as [inside|]; [|assumption].
  symmetry. apply Z.eqb_eq. exact (proj1 (forallb_forall _ _) zero _ inside).
Qed.
