# @package data.augment
{}
