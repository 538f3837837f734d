using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    internal static class ToolIcon
    {
        public static GUIContent Of(string tool, string tooltip) =>
            new GUIContent(AssetDatabase.LoadAssetAtPath<Texture2D>(MotePackage.Icons + tool + ".png"), tool + ": " + tooltip);
    }
}
